//! What a project can say about its transcripts, and `[transcript]` in `provebox.toml`.

use std::time::Duration;

use provebox_sdk::{Arg, Result, Value};

pub const DEFAULT_SHELL: &str = "/bin/sh";

/// What one source of settings says.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub indent: Option<usize>,
    /// The shell, and its options.
    pub shell: Option<Vec<String>>,
    pub timeout: Option<Duration>,
    pub dos2unix: Option<bool>,
}

impl Settings {
    /// Reads the runner's table.
    pub fn parse(arg: Arg) -> Result<Self> {
        let mut table = arg.table(&["indent", "shell", "timeout", "dos2unix"])?;
        Ok(Self {
            indent: table.read("indent", |arg| arg.integer(1..=16))?,
            shell: table.read("shell", shell)?,
            timeout: table.read("timeout", |arg| arg.seconds())?,
            dos2unix: table.read("dos2unix", |arg| arg.bool())?,
        })
    }

    /// Takes from `other` what this leaves out.
    pub fn or(self, other: Self) -> Self {
        Self {
            indent: self.indent.or(other.indent),
            shell: self.shell.or(other.shell),
            timeout: self.timeout.or(other.timeout),
            dos2unix: self.dos2unix.or(other.dos2unix),
        }
    }
}

fn shell(arg: Arg) -> Result<Vec<String>> {
    let words = match arg.value() {
        Value::Text(line) => shlex::split(line)
            .ok_or_else(|| arg.invalid("has a quote that is not closed, or ends in a backslash"))?,
        Value::List(_) => arg.clone().texts()?,
        _ => Vec::new(),
    };
    if words.is_empty() {
        return Err(arg.invalid("must name a shell, as in \"bash\" or [\"bash\", \"-u\"]"));
    }
    Ok(words)
}
