//! Plays `program.json`, which `tests/differential/program.rs` describes.

use provebox_sdk::*;
use serde_json::Value as Json;

provebox_sdk::test!(run);

fn run() -> Result {
    let program = std::fs::read(places::beside_test("program.json"))?;
    play(&serde_json::from_slice(&program).expect("JSON"));
    Ok(())
}

/// Tells whether the hub is still open.
fn play(steps: &Json) -> bool {
    steps.as_array().expect("a list").iter().all(|step| {
        let text = |key: &str| step[key].as_str().unwrap_or_default();
        match text("do") {
            "ok" => _ = ok(step["pass"] == true, text("name")),
            "skip" => skip(text("reason"), text("name")),
            "note" => note(text("name")),
            "diag" => diag(text("name")),
            "plan" => plan(step["count"].as_u64().expect("a count")),
            "skip_all" => skip_all(text("reason")),
            "bail" => bail_out(text("reason")),
            "todo" => return todo(text("reason"), || play(&step["steps"])),
            "buffered" => _ = buffered_subtest(text("name"), || _ = play(&step["steps"])),
            "streamed" => _ = subtest(text("name"), || _ = play(&step["steps"])),
            other => panic!("no step `{other}`"),
        }
        text("do") != "skip_all"
    })
}
