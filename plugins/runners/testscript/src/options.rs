//! `[testscript]` in `provebox.toml`, which stands for the `Params` of a Go harness.

use std::collections::BTreeMap;
use std::time::Duration;

use provebox_sdk::{Arg, Result};

const KEYS: &[&str] = &[
    "conditions",
    "env",
    "setup",
    "timeout",
    "explicit_exec",
    "unique_names",
    "continue_on_error",
];

pub struct Options {
    pub conditions: BTreeMap<String, bool>,
    pub env: Vec<(String, String)>,
    /// Lines that run before each script.
    pub setup: String,
    pub timeout: Option<Duration>,
    pub needs_exec: bool,
    pub needs_unique_names: bool,
    pub continues: bool,
}

impl Options {
    pub fn parse(arg: Arg) -> Result<Self> {
        let mut keys = arg.table(KEYS)?;
        let answer = |(name, arg): (String, Arg)| Ok((name, arg.bool()?));
        let variable = |(name, arg): (String, Arg)| Ok((name, arg.text()?.into()));
        Ok(Self {
            conditions: keys
                .entries("conditions")?
                .into_iter()
                .map(answer)
                .collect::<Result<_>>()?,
            env: keys.entries("env")?.into_iter().map(variable).collect::<Result<_>>()?,
            setup: keys.text("setup")?.unwrap_or_default(),
            timeout: keys.read("timeout", |arg| arg.seconds())?,
            needs_exec: keys.flag("explicit_exec")?,
            needs_unique_names: keys.flag("unique_names")?,
            continues: keys.flag("continue_on_error")?,
        })
    }
}
