//! The expected wait status: exit code, signal and core dump.

use provebox_sdk::process::{Status, signal_name, signal_number};
use provebox_sdk::{Arg, Info, Result, Table, Value};

use crate::{Complaint, hint};

const SUCCESS: Status = Status { code: 0, signal: 0, iscore: false };
const LAST_SIGNAL: u8 = 64;

pub struct ExpectedStatus {
    /// `None` when left out, which expects success.
    given: Option<Status>,
    munge: bool,
}

impl ExpectedStatus {
    pub fn parse(options: &mut Table) -> Result<Self> {
        Ok(Self { given: options.read("status", status)?, munge: options.flag("munge_status")? })
    }

    pub fn check(&self, actual: Status) -> Complaint {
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
        Some([Info::diag(mismatch)].into_iter().chain(advice.map(hint)).collect())
    }
}

pub fn to_value(Status { code, signal, iscore }: Status) -> Value {
    Value::table([
        ("code", code.into()),
        ("signal", signal.into()),
        ("iscore", Value::from(iscore)),
    ])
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
                iscore: table.read("iscore", |arg| iscore(&arg))?.unwrap_or(false),
            })
        }
        _ => Err(arg.expected("an exit code or { code, signal, iscore }")),
    }
}

fn signal(arg: &Arg) -> Result<u8> {
    match arg.value() {
        Value::Integer(_) => arg.integer(0..=LAST_SIGNAL),
        Value::Text(name) => signal_number(name)
            .ok_or_else(|| arg.invalid(format!("must be a signal such as \"TERM\", not {name:?}"))),
        _ => Err(arg.expected("a signal's name or number")),
    }
}

fn iscore(arg: &Arg) -> Result<bool> {
    match arg.value() {
        Value::Integer(_) => Ok(arg.integer(0..=1_u8)? == 1),
        _ => arg.bool(),
    }
}

fn describe(status: Status) -> String {
    let name = signal_name(status.signal).map(|name| format!(" ({name})")).unwrap_or_default();
    let parts = [
        (status.code != 0 || status.signal == 0).then(|| format!("exit code {}", status.code)),
        (status.signal != 0).then(|| format!("signal {}{name}", status.signal)),
        status.iscore.then(|| "a core dump".into()),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" and ")
}

fn as_toml(Status { code, signal, iscore }: Status) -> String {
    if signal == 0 {
        return code.to_string();
    }
    let signal = signal_name(signal).map_or(signal.to_string(), |name| format!("\"{name}\""));
    format!("{{ signal = {signal}{} }}", if iscore { ", iscore = true" } else { "" })
}
