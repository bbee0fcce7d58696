//! The `screen` tool: gives the text that a terminal of `rows` and `columns` shows after `output`.
//! It asserts nothing.
//!
//! It is apart from `command`, so that a run which looks at no screen never compiles it.

use provebox_sdk::{Arg, Result, Tool, Value};

provebox_sdk::tool!(Screen);

/// A wide character needs two cells, and each cell takes memory.
const CELLS: std::ops::RangeInclusive<u16> = 2..=1000;

struct Screen {
    rows: u16,
    columns: u16,
    output: Arg,
}

impl Tool for Screen {
    const ENTERS_SCRATCH: bool = false;

    fn new(args: Arg) -> Result<Self> {
        let mut args = args.table(&["rows", "columns", "output"])?;
        Ok(Self {
            rows: args.require("rows")?.integer(CELLS)?,
            columns: args.require("columns")?.integer(CELLS)?,
            output: args.require("output")?,
        })
    }

    /// Spaces at the end of a line, and empty lines at the bottom, cannot be seen.
    fn run(self) -> Result<Value> {
        let mut terminal = vt100::Parser::new(self.rows, self.columns, 0);
        terminal.process(self.output.bytes()?);
        let shown = terminal.screen().contents();
        Ok(shown
            .trim_end()
            .lines()
            .flat_map(|line| [line.trim_end(), "\n"])
            .collect::<String>()
            .into())
    }
}
