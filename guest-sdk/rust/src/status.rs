//! The wait status of a process, and what is expected of it: Perl's Test::UnixExit.

use provebox_facets::{Arg, Event, Info, Result, Table, Value};

use crate::hub::send_as;
use crate::process::{Status, signal_name, signal_number};

const SUCCESS: Status = Status { code: 0, signal: 0, iscore: false };
const LAST_SIGNAL: u8 = 64;

const CORE_BIT: u8 = 0x80;

/// Asserts that a status is exactly as expected. Each is a [`Status`], or a table of
/// `code`, `signal` and `iscore`. A number is a 16-bit status word in `got`, and an
/// exit code in `expected`.
#[track_caller]
pub fn exit_is(got: impl Into<Value>, expected: impl Into<Value>, name: &str) -> Result<bool> {
    let (event, at) = (exit_event(got.into(), expected.into(), name), crate::Frame::caller());
    let event = event.map_err(|error| error.at(at))?;
    let pass = !event.causes_failure();
    send_as("exit_is", event);
    Ok(pass)
}

/// The assertion that [`exit_is`] makes.
pub fn exit_event(got: Value, expected: Value, name: &str) -> Result<Event> {
    let mut args = Arg::new(Value::table([("got", got), ("expected", expected)])).open_table()?;
    let got = Status::parse(args.require("got")?)?;
    let complaint = ExpectedStatus::exactly(status(args.require("expected")?)?).check(got);
    Ok(Event {
        info: complaint.clone().unwrap_or_default(),
        ..Event::assertion(complaint.is_none(), name)
    })
}

/// The status word, with any exit code other than 0 changed to 1.
pub fn exit_is_nonzero(word: u16) -> u16 {
    let [code, rest] = word.to_be_bytes();
    u16::from_be_bytes([code.min(1), rest])
}

impl Status {
    /// Reads a 16-bit status word, or a table of `code`, `signal` and `iscore`.
    pub fn parse(arg: Arg) -> Result<Self> {
        if matches!(arg.value(), Value::Table(_)) {
            return status(arg);
        }
        let [code, rest] = arg.integer(0..=u16::MAX)?.to_be_bytes();
        Ok(Self { code, signal: rest & !CORE_BIT, iscore: rest & CORE_BIT != 0 })
    }

    /// The 16-bit status word.
    pub fn word(self) -> u16 {
        u16::from_be_bytes([self.code, self.signal | if self.iscore { CORE_BIT } else { 0 }])
    }
}

/// The `status` and `munge_status` that a tool was given.
pub struct ExpectedStatus {
    /// `None` when left out, which expects success.
    given: Option<Status>,
    munge: bool,
}

impl ExpectedStatus {
    /// Expects exactly this.
    pub fn exactly(status: Status) -> Self {
        Self { given: Some(status), munge: false }
    }

    /// Takes the two keys.
    pub fn parse(options: &mut Table) -> Result<Self> {
        Ok(Self { given: options.read("status", status)?, munge: options.flag("munge_status")? })
    }

    /// Why the status is not as expected, if it is not.
    pub fn check(&self, actual: Status) -> Option<Vec<Info>> {
        let expected = self.given.unwrap_or(SUCCESS);
        let code = if self.munge { actual.code.min(1) } else { actual.code };
        if (code, actual.signal, actual.iscore) == (expected.code, expected.signal, expected.iscore)
        {
            return None;
        }
        let advice = if self.given.is_none() {
            Some(format!("to expect this, set `status = {}`", as_toml(Status { code, ..actual })))
        } else if expected.code != 0 && expected.signal != 0 {
            Some("a process ends with an exit code or by a signal, never both".into())
        } else if self.munge && expected.code > 1 {
            Some("`munge_status` turns every exit code but 0 into 1".into())
        } else {
            None
        };
        let mismatch = format!("expected {}, got {}", describe(expected), describe(actual));
        Some([Info::diag(mismatch)].into_iter().chain(advice.map(Info::hint)).collect())
    }
}

impl From<Status> for Value {
    fn from(Status { code, signal, iscore }: Status) -> Self {
        Self::table([
            ("code", code.into()),
            ("signal", signal.into()),
            ("iscore", Self::from(iscore)),
        ])
    }
}

fn status(arg: Arg) -> Result<Status> {
    let code = |arg: Arg| arg.integer(0..=u8::MAX);
    match arg.value() {
        Value::Integer(_) => Ok(Status { code: code(arg)?, ..SUCCESS }),
        Value::Table(_) => {
            let mut table = arg.table(&["code", "signal", "iscore"])?;
            Ok(Status {
                code: table.read("code", code)?.unwrap_or(0),
                signal: table.read("signal", |arg| signal(&arg))?.unwrap_or(0),
                iscore: table.flag("iscore")?,
            })
        }
        _ => Err(arg.expected("an exit code or { code, signal, iscore }")),
    }
}

/// Reads a signal's name or number.
pub fn signal(arg: &Arg) -> Result<u8> {
    match arg.value() {
        Value::Integer(_) => arg.integer(0..=LAST_SIGNAL),
        Value::Text(name) => signal_number(name)
            .ok_or_else(|| arg.invalid(format!("must be a signal such as \"TERM\", not {name:?}"))),
        _ => Err(arg.expected("a signal's name or number")),
    }
}

/// The status in words, such as "exit code 2" or "signal 15 (TERM)".
pub fn describe(status: Status) -> String {
    let name = signal_name(status.signal).map(|name| format!(" ({name})")).unwrap_or_default();
    let parts = [
        (status.code != 0 || status.signal == 0).then(|| format!("exit code {}", status.code)),
        (status.signal != 0).then(|| format!("signal {}{name}", status.signal)),
        status.iscore.then(|| "a core dump".into()),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" and ")
}

/// The status as the value of `status` in a TOML test.
pub fn as_toml(Status { code, signal, iscore }: Status) -> String {
    if signal == 0 {
        return code.to_string();
    }
    let signal = signal_name(signal).map_or(signal.to_string(), |name| format!("\"{name}\""));
    format!("{{ signal = {signal}{} }}", if iscore { ", iscore = true" } else { "" })
}
