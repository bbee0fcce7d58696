//! A runner for files in which each line is a command that must succeed silently.

use provebox_sdk::{Frame, Result, Value, places, tools};

provebox_sdk::runner!(run);

fn run(source: &str) -> Result {
    for (line, text) in (1..).zip(source.lines()) {
        let args = Value::table([("args", Value::list(text.split_whitespace()))]);
        tools::call_at("command", args, Frame::new(places::test_name(), line))?;
    }
    Ok(())
}
