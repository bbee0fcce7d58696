//! `[scrut]` in `provebox.toml`, which stands for scrut's flags.

use std::time::Duration;

use provebox_sdk::{Arg, Result};

const KEYS: &[&str] =
    &["shell", "prepend", "append", "languages", "combine_output", "keep_crlf", "total_timeout"];

pub struct Options {
    pub shell: Option<String>,
    /// From the project root.
    pub prepend: Vec<String>,
    pub append: Vec<String>,
    pub languages: Vec<String>,
    pub combines_output: bool,
    pub keeps_crlf: bool,
    pub total_timeout: Option<Duration>,
}

impl Options {
    pub fn parse(arg: Arg) -> Result<Self> {
        let mut keys = arg.table(KEYS)?;
        Ok(Self {
            shell: keys.text("shell")?,
            prepend: keys.read("prepend", Arg::texts)?.unwrap_or_default(),
            append: keys.read("append", Arg::texts)?.unwrap_or_default(),
            languages: keys.read("languages", Arg::texts)?.unwrap_or_else(|| vec!["scrut".into()]),
            combines_output: keys.flag("combine_output")?,
            keeps_crlf: keys.flag("keep_crlf")?,
            total_timeout: keys.read("total_timeout", |arg| arg.seconds())?,
        })
    }
}
