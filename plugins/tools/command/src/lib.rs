//! The `command` tool: runs a program and asserts its status, stdout and stderr.
//!
//! This is Test2::Tools::Command, written once for every language. Its options
//! are those of a `[[test]]` table, described in `docs/toml.md`.

mod binmode;
mod invocation;
mod matcher;
mod pattern;
mod status;

use provebox_sdk::process::Outcome;
use provebox_sdk::{Arg, Error, Event, Info, Result, Tool, Value, diff, hub};

use binmode::{Binmode, Stream};
use invocation::Invocation;
use matcher::Matcher;
use status::ExpectedStatus;

provebox_sdk::tool!(Command);

const KEYS: &[&str] = &[
    "name",
    "command",
    "args",
    "stdin",
    "env",
    "chdir",
    "timeout",
    "binmode",
    "status",
    "munge_status",
    "stdout",
    "stderr",
    "want_fh",
];

struct Command {
    name: String,
    invocation: Invocation,
    binmode: Binmode,
    status: ExpectedStatus,
    stdout: Option<Matcher>,
    stderr: Option<Matcher>,
    want_fh: bool,
}

impl Tool for Command {
    fn new(args: Arg) -> Result<Self> {
        let mut args = args.table(KEYS)?;
        let binmode = args.read("binmode", |arg| Binmode::parse(&arg))?.unwrap_or_default();
        let invocation = Invocation::parse(&mut args, binmode)?;
        let want_fh = args.flag("want_fh")?;
        let matcher = |arg: Arg| match want_fh {
            true => Err(arg.invalid("would not be checked, because `want_fh` is set")),
            false => Matcher::parse(arg),
        };
        Ok(Self {
            name: args.text("name")?.unwrap_or_else(|| invocation.command_line()),
            status: ExpectedStatus::parse(&mut args)?,
            stdout: args.read("stdout", matcher)?,
            stderr: args.read("stderr", matcher)?,
            invocation,
            binmode,
            want_fh,
        })
    }

    fn name(&self) -> Option<String> {
        Some(self.name.clone())
    }

    fn run(mut self) -> Result<Value> {
        let outcome = self.invocation.run()?;
        if outcome.timed_out() {
            return Err(self.timed_out(&outcome));
        }
        let stdout = self.binmode.decode(outcome.stdout());
        let stderr = self.binmode.decode(outcome.stderr());

        let mut checks = vec![("status", self.status.check(outcome.status()))];
        if !self.want_fh {
            checks.push(("stdout", check_stream("stdout", self.stdout.as_ref(), &stdout)?));
            checks.push(("stderr", check_stream("stderr", self.stderr.as_ref(), &stderr)?));
        }
        // When a program fails, what it complained of is the first thing to read.
        if let [(_, Some(status)), rest @ ..] = checks.as_mut_slice()
            && !matches!(rest.last(), Some((_, Some(_))))
            && !stderr.bytes().is_empty()
        {
            status.push(diff::excerpt("stderr", stderr.readable()));
        }
        let ok = self.assert(checks, &outcome);

        Ok(Value::table([
            ("ok", ok.into()),
            ("status", status::to_value(outcome.status())),
            ("stdout", stdout.into()),
            ("stderr", stderr.into()),
        ]))
    }
}

/// Why an assertion failed; `None` if it held.
type Complaint = Option<Vec<Info>>;

impl Command {
    /// Sends the assertions, and tells whether all held.
    fn assert(&self, checks: Vec<(&str, Complaint)>, outcome: &Outcome) -> bool {
        let last_failure = checks.iter().rposition(|(_, complaint)| complaint.is_some());
        for (index, (what, complaint)) in checks.into_iter().enumerate() {
            let mut event = Event::assertion(complaint.is_none(), format!("{}: {what}", self.name));
            if let Some(complaint) = complaint {
                event.info.push(self.command_info());
                event.info.extend(complaint);
            }
            if last_failure == Some(index) {
                event.info.extend(outcome.hint().map(hint));
            }
            hub::send(event);
        }
        if outcome.leaked() {
            let leak = Info::diag("the command left processes running; they were killed");
            hub::send(Event::from(self.command_info()).with_info(leak));
        }
        last_failure.is_none()
    }

    fn command_info(&self) -> Info {
        Info::diag(format!("$ {}", self.invocation.command_line())).tagged(Info::COMMAND)
    }

    fn timed_out(&self, outcome: &Outcome) -> Error {
        let (line, seconds) = (self.invocation.command_line(), self.invocation.timeout_seconds());
        let mut message = format!(
            "timeout: `{line}` was stopped after {seconds} s; raise `timeout` to wait longer\n"
        );
        for (title, output) in
            [("stdout so far", outcome.stdout()), ("stderr so far", outcome.stderr())]
        {
            if !output.is_empty() {
                message += &diff::excerpt(title, self.binmode.decode(output).readable()).details;
            }
        }
        Error::failed(message.trim_end())
    }
}

fn check_stream(name: &str, matcher: Option<&Matcher>, got: &Stream) -> Result<Complaint> {
    match matcher {
        Some(matcher) => matcher.check(got),
        None if got.bytes().is_empty() => Ok(None),
        None => Ok(Some(vec![
            diff::excerpt("expected nothing, got", got.readable()),
            hint(format!("to allow output, set `{name}` to its text, or to `{{ any = true }}`")),
        ])),
    }
}

fn hint(text: impl Into<String>) -> Info {
    Info::diag(text).tagged(Info::HINT)
}
