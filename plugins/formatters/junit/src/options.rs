//! `[formatters.junit.options]`.

use provebox_sdk::{Arg, Result, Table, Value};

#[derive(Default)]
pub struct Options {
    /// Whether a testcase is a test, rather than an assertion.
    pub by_test: bool,
    /// Jenkins takes what follows the last dot of a classname for the class.
    is_dotless: bool,
}

impl Options {
    pub fn parse(options: Value) -> Result<Self> {
        let mut table = Arg::new(options).table(&["cases", "classname"])?;
        Ok(Self {
            by_test: is_second(&mut table, "cases", ["assertions", "tests"])?,
            is_dotless: is_second(&mut table, "classname", ["file", "dotless"])?,
        })
    }

    /// The classname of a file's testcases.
    pub fn classname(&self, file: &str) -> String {
        if self.is_dotless { file.replace('.', "_") } else { file.into() }
    }
}

/// Reads a key that has one of two values, of which the first is the default.
fn is_second(table: &mut Table, key: &str, [first, second]: [&str; 2]) -> Result<bool> {
    let Some(arg) = table.take(key) else { return Ok(false) };
    match arg.text()? {
        text if text == first || text == second => Ok(text == second),
        other => Err(arg.invalid(format!("must be {first:?} or {second:?}, not {other:?}"))),
    }
}
