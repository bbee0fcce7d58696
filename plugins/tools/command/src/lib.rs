//! The `command` tool: runs a program and asserts its status, stdout and stderr.
//!
//! This is Test2::Tools::Command, written once for every language. Its options
//! are those of a `[[test]]` table, described in `docs/toml.md`.

mod binmode;
mod expectations;
mod file;
mod invocation;
mod matcher;
mod running;
mod snapshot;
mod steps;
mod tree;

use std::time::Duration;

use provebox_sdk::process::{Outcome, Status};
use provebox_sdk::snapshot::Redactions;
use provebox_sdk::{Arg, Error, Event, Info, Requirements, Result, Tool, Value, diff, hub, status};

use expectations::Expectations;
use invocation::{Invocation, Subject};
use matcher::Judge;
use running::Running;
use snapshot::Vocabulary;
use steps::Step;

provebox_sdk::tool!(Command);

const KEYS: &[&str] = &[
    "name",
    "timeout",
    "process",
    "background",
    "steps",
    "redact",
    "requires",
    "assert_start",
    "revise",
];

struct Command {
    name: String,
    /// `None` to go on with the program that `process` names.
    invocation: Option<Invocation>,
    process: Option<String>,
    timeout: Option<Duration>,
    steps: Vec<Step>,
    /// Whether a program that cannot start is a failed assertion, rather than an error.
    asserts_start: bool,
    /// Whether the result is to have `findings`, from which a runner can accept what was seen.
    revises: bool,
    requirements: Requirements,
    vocabulary: Vocabulary,
    /// `None` to leave the program running.
    expectations: Option<Expectations>,
}

impl Tool for Command {
    const ENTERS_SCRATCH: bool = false;

    fn new(args: Arg) -> Result<Self> {
        let resumes = args.value().get("process").is_some() && args.value().get("args").is_none();
        let mut args = args.table(&[KEYS, invocation::KEYS, expectations::KEYS].concat())?;
        let process = args.text("process")?;
        let invocation = (!resumes).then(|| Invocation::parse(&mut args)).transpose()?;
        let own_name =
            invocation.as_ref().map(|invocation| &invocation.subject.line).or(process.as_ref());
        let vocabulary =
            Vocabulary::new(args.read("redact", Redactions::parse)?.unwrap_or_default());
        let step = |arg| Step::parse(arg, &vocabulary);
        let command = Self {
            name: args.text("name")?.or(own_name.cloned()).unwrap_or_default(),
            timeout: args.read("timeout", |arg| arg.seconds())?,
            steps: args
                .read("steps", |arg| arg.list()?.into_iter().map(step).collect())?
                .unwrap_or_default(),
            expectations: (!args.flag("background")?)
                .then(|| Expectations::parse(&mut args, &vocabulary))
                .transpose()?,
            asserts_start: args.flag("assert_start")?,
            revises: args.flag("revise")?,
            requirements: args.read("requires", Requirements::parse)?.unwrap_or_default(),
            vocabulary,
            invocation,
            process,
        };
        if let Some((expected, invocation)) =
            command.expectations.as_ref().zip(command.invocation.as_ref())
        {
            expected.suit(&invocation.subject)?;
        }
        let is_empty = |value: &Value| [Value::Null, Value::Table([].into())].contains(value);
        match args.rest().into_iter().find(|(_, arg)| !is_empty(arg.value())) {
            None => Ok(command),
            Some((key, arg)) if invocation::KEYS.contains(&&*key) => {
                Err(arg.invalid("needs `args`: the process has started already"))
            }
            Some((_, arg)) => Err(arg.invalid("would not be checked, because `background` is set")),
        }
    }

    fn name(&self) -> Option<String> {
        Some(self.name.clone())
    }

    fn run(self) -> Result<Value> {
        let Self { name, invocation, process, timeout, steps, asserts_start, expectations, .. } =
            self;
        if let Some(reason) = self.requirements.unmet() {
            return Ok(skip(&name, reason));
        }
        let judge = Judge { vocabulary: &self.vocabulary, revises: self.revises };
        let starts = invocation.is_some();
        let unstarted = |why| match asserts_start {
            true => Ok(fail_to_start(&name, why)),
            false => Err(Error::failed(why)),
        };
        let mut running = match (invocation, &expectations) {
            (Some(invocation), Some(expected)) if steps.is_empty() => {
                return invocation.prepare(timeout)?.run().map_or_else(unstarted, |outcome| {
                    conclude(&name, expected, &invocation.subject, &outcome, timeout, judge)
                });
            }
            (Some(invocation), _) => match Running::start(invocation, process, timeout)? {
                Ok(running) => running,
                Err(why) => return unstarted(why),
            },
            (None, _) => Running::resume(process.unwrap_or_default())?,
        };
        if starts && expectations.is_none() {
            assert(&format!("{name}: started"), None, &running.subject);
        }
        for step in steps {
            match step.take(&mut running, timeout, judge)? {
                Some((what, Some(why))) => {
                    let in_background = expectations.is_none();
                    return give_up(&format!("{name}: {what}"), why, running, in_background);
                }
                Some((what, None)) => {
                    _ = assert(&format!("{name}: {what}"), None, &running.subject)
                }
                None => {}
            }
        }

        let Some(expected) = expectations else { return Ok(running.leave()) };
        let (subject, outcome) = running.finish(timeout)?;
        conclude(&name, &expected, &subject, &outcome, timeout, judge)
    }
}

/// Reports a command that does not apply to this machine, and gives the tool's result.
fn skip(name: &str, reason: String) -> Value {
    hub::send(Event::skip(name, &reason));
    Value::table([
        ("ok", Value::from(true)),
        ("skipped", reason.into()),
        ("status", Status { code: 0, signal: 0, iscore: false }.into()),
        ("process", "".into()),
        ("stdout", "".into()),
        ("stderr", "".into()),
    ])
}

/// Reports a program that could not start, and gives the tool's result.
fn fail_to_start(name: &str, why: String) -> Value {
    hub::send(Event::assertion(false, name).with_info(Info::diag(why)));
    Value::table([
        ("ok", Value::from(false)),
        ("failed", Value::list(["start"])),
        ("stdout", "".into()),
        ("stderr", "".into()),
    ])
}

/// Stops a program after a step has failed, and reports that step.
fn give_up(name: &str, mut why: Vec<Info>, running: Running, in_background: bool) -> Result<Value> {
    let (had_ended, so_far) = (running.ended, running.result(false));
    let (subject, outcome) = running.finish(Some(Duration::ZERO))?;
    if had_ended {
        why.push(Info::diag(format!("it ended with {}", status::describe(outcome.status()))));
    }
    why.extend(outcome.hint().map(Info::hint));
    assert(name, Some(why), &subject);
    Ok(match in_background {
        true => so_far,
        false => expectations::result(vec!["steps".into()], &outcome, subject.streams(&outcome)),
    })
}

/// Why an assertion failed; `None` if it held.
type Complaint = Option<Vec<Info>>;

/// Sends an assertion about a program, and tells whether it held.
fn assert(name: &str, complaint: Complaint, subject: &Subject) -> bool {
    let pass = complaint.is_none();
    let info =
        complaint.into_iter().flat_map(|complaint| [subject.info()].into_iter().chain(complaint));
    hub::send(Event { info: info.collect(), ..Event::assertion(pass, name) });
    pass
}

fn conclude(
    name: &str,
    expected: &Expectations,
    subject: &Subject,
    outcome: &Outcome,
    timeout: Option<Duration>,
    judge: Judge<'_>,
) -> Result<Value> {
    if !outcome.timed_out() {
        return expected.assert(name, subject, outcome, judge);
    }
    let (line, seconds) = (&subject.line, timeout.unwrap_or(subject.timeout).as_secs_f64());
    let mut message = format!(
        "timeout: `{line}` was stopped after {seconds} s; raise `timeout` to wait longer\n"
    );
    for (title, stream) in
        ["stdout so far", "stderr so far"].into_iter().zip(subject.streams(outcome))
    {
        if !stream.bytes().is_empty() {
            message += &diff::excerpt(title, stream.readable()).details;
        }
    }
    Err(Error::failed(message.trim_end()))
}
