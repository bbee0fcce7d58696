//! The runner's options: `[transcript]` in `provebox.toml`, and what the host adds to it.

use std::time::Duration;

use provebox_sdk::{Arg, Result, places, requests};

use crate::parse::Syntax;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(3600);

pub struct Options {
    pub syntax: Syntax,
    pub shell: String,
    pub shell_options: Vec<String>,
    /// For each command.
    pub timeout: Duration,
    /// Whether CRLF in output counts as LF.
    pub dos2unix: bool,
}

impl Options {
    pub fn read() -> Result<Self> {
        let mut table = requests::options().open_table().unwrap_or_default();
        let indent = table.read("indent", |arg| arg.integer(1..=16))?.unwrap_or(2);
        let cram = Syntax::Cram { indent };
        let syntax = table.read("syntax", |arg| match arg.text()? {
            "cram" => Ok(cram),
            "markdown" => Ok(Syntax::Markdown),
            other => Err(arg.invalid(format!("must be \"cram\" or \"markdown\", not {other:?}"))),
        })?;
        let by_name = || if places::test_name().ends_with(".md") { Syntax::Markdown } else { cram };
        let mut words = table.read("shell", Arg::texts)?.unwrap_or_default().into_iter();
        Ok(Self {
            syntax: syntax.unwrap_or_else(by_name),
            shell: words.next().unwrap_or_else(|| "/bin/sh".into()),
            shell_options: words.collect(),
            timeout: table.read("timeout", |arg| arg.seconds())?.unwrap_or(DEFAULT_TIMEOUT),
            dos2unix: table.flag("dos2unix")?,
        })
    }
}
