//! What front matter and fences can say. As under scrut, unknown keys are ignored.

use std::collections::BTreeMap;
use std::time::Duration;

use provebox_sdk::{Arg, Result, Value};

#[derive(Debug, Default)]
pub struct FrontMatter {
    pub shell: Option<String>,
    pub total_timeout: Option<Duration>,
    pub prepend: Vec<String>,
    pub append: Vec<String>,
    pub defaults: Settings,
}

impl FrontMatter {
    pub fn parse(arg: Arg) -> Result<Self> {
        let mut keys = arg.open_table()?;
        Ok(Self {
            shell: keys.text("shell")?,
            total_timeout: keys.read("total_timeout", duration)?,
            prepend: keys.read("prepend", Arg::texts)?.unwrap_or_default(),
            append: keys.read("append", Arg::texts)?.unwrap_or_default(),
            defaults: keys.read("defaults", Settings::parse)?.unwrap_or_default(),
        })
    }
}

/// Those of one case.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub stream: Option<Stream>,
    pub environment: BTreeMap<String, String>,
    pub timeout: Option<Duration>,
    pub keep_crlf: Option<bool>,
    pub strip_ansi: Option<bool>,
    pub skip_code: Option<i32>,
    pub fail_fast: Option<bool>,
    pub detached: Option<bool>,
    /// A name or a number, or `disabled`.
    pub kill_signal: Option<Arg>,
    pub wait: Option<Wait>,
    pub interpolated: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Stdout,
    Stderr,
    Combined,
}

#[derive(Clone, Debug)]
pub struct Wait {
    pub time: Duration,
    /// The wait ends early once this exists. It is relative to `$TMPDIR`.
    pub path: Option<String>,
}

impl Settings {
    pub fn parse(arg: Arg) -> Result<Self> {
        let mut keys = arg.open_table()?;
        keys.read("mode", mode)?;
        let variable = |(name, arg): (String, Arg)| match arg.value() {
            Value::Null => Ok((name, String::new())),
            _ => Ok((name, arg.text()?.into())),
        };
        let code = |arg: Arg| arg.text()?.parse().map_err(|_| arg.invalid("must be an exit code"));
        Ok(Self {
            stream: keys.read("output_stream", stream)?,
            environment: keys
                .entries("environment")?
                .into_iter()
                .map(variable)
                .collect::<Result<_>>()?,
            timeout: keys.read("timeout", duration)?,
            keep_crlf: keys.read("keep_crlf", flag)?,
            strip_ansi: keys.read("strip_ansi_escaping", flag)?,
            skip_code: keys.read("skip_document_code", code)?,
            fail_fast: keys.read("fail_fast", flag)?,
            detached: keys.read("detached", flag)?,
            kill_signal: keys.take("detached_kill_signal"),
            wait: keys.read("wait", wait)?,
            interpolated: keys.read("interpolated", flag)?,
        })
    }

    /// These as the defaults for a case's own. In scrut 0.4.3, a variable of the defaults wins.
    pub fn under(self, own: Self) -> Self {
        Self {
            stream: own.stream.or(self.stream),
            environment: own.environment.into_iter().chain(self.environment).collect(),
            timeout: own.timeout.or(self.timeout),
            keep_crlf: own.keep_crlf.or(self.keep_crlf),
            strip_ansi: own.strip_ansi.or(self.strip_ansi),
            skip_code: own.skip_code.or(self.skip_code),
            fail_fast: own.fail_fast.or(self.fail_fast),
            detached: own.detached.or(self.detached),
            kill_signal: own.kill_signal.or(self.kill_signal),
            wait: own.wait.or(self.wait),
            interpolated: own.interpolated.or(self.interpolated),
        }
    }

    /// The exit code that skips the document.
    pub fn skip_code(&self) -> i32 {
        self.skip_code.unwrap_or(80)
    }
}

fn mode(arg: Arg) -> Result {
    match arg.text()? {
        "output" => Ok(()),
        other => Err(arg.invalid(format!("must be `output`; `{other}` is not supported"))),
    }
}

fn flag(arg: Arg) -> Result<bool> {
    arg.text()?.to_ascii_lowercase().parse().map_err(|_| arg.invalid("must be true or false"))
}

fn stream(arg: Arg) -> Result<Stream> {
    match arg.text()? {
        "stdout" => Ok(Stream::Stdout),
        "stderr" => Ok(Stream::Stderr),
        "combined" => Ok(Stream::Combined),
        _ => Err(arg.invalid("must be stdout, stderr or combined")),
    }
}

fn duration(arg: Arg) -> Result<Duration> {
    /// Longer than any run, and safe to add to a clock reading.
    const CENTURY: Duration = Duration::from_secs(100 * 365 * 86_400);

    let time = humantime::parse_duration(arg.text()?).map(|time| time.min(CENTURY));
    time.map_err(|why| arg.invalid(format!("must be a time such as `2m 3s`: {why}")))
}

fn wait(arg: Arg) -> Result<Wait> {
    if !matches!(arg.value(), Value::Table(_)) {
        return Ok(Wait { time: duration(arg)?, path: None });
    }
    let mut keys = arg.open_table()?;
    Ok(Wait { time: duration(keys.require("timeout")?)?, path: keys.text("path")? })
}
