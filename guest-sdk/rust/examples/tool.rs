//! A tool that asserts how many lines a file has.

use provebox_sdk::{Arg, Result, Tool, Value, is};

provebox_sdk::tool!(Lines);

struct Lines {
    path: String,
    count: usize,
}

impl Tool for Lines {
    fn new(args: Arg) -> Result<Self> {
        let mut args = args.table(&["path", "count"])?;
        let path = args.require("path")?.text()?.to_owned();
        Ok(Self { path, count: args.require("count")?.integer(0..=usize::MAX)? })
    }

    fn run(self) -> Result<Value> {
        let lines = std::fs::read_to_string(&self.path)?.lines().count();
        Ok(is(lines, self.count, &format!("lines in {}", self.path)).into())
    }
}
