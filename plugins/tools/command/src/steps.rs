//! Talking to a program while it runs.

use std::time::{Duration, Instant};

use provebox_sdk::{Arg, Content, Error, Info, Regex, Result, Value, diff, status};

use crate::Complaint;
use crate::matcher::{Judge, Matcher, quoted};
use crate::running::Running;
use crate::snapshot::Vocabulary;

/// How long `expect` waits, unless the step or the command says otherwise.
const PATIENCE: Duration = Duration::from_secs(30);

pub enum Step {
    Send(Content),
    Close,
    Signal(u8),
    Expect(Awaited, Option<Duration>),
    Screen(Matcher, Option<Duration>),
}

pub enum Awaited {
    Text(String),
    Regex(Regex),
}

impl Step {
    pub fn parse(arg: Arg, vocabulary: &Vocabulary) -> Result<Self> {
        const KINDS: [&str; 5] = ["send", "expect", "signal", "close", "screen"];

        let mut table = arg.table(&[&KINDS[..], &["timeout"]].concat())?;
        let given: Vec<_> =
            KINDS.into_iter().filter_map(|key| Some((key, table.take(key)?))).collect();
        let mut timeout = || table.read("timeout", |arg| arg.seconds());
        let step = match <[_; 1]>::try_from(given) {
            Ok([("send", input)]) => Self::Send(Content::parse(input)?),
            Ok([("expect", output)]) => Self::Expect(Awaited::parse(output)?, timeout()?),
            Ok([("screen", shown)]) => Self::Screen(Matcher::parse(shown, vocabulary)?, timeout()?),
            Ok([("signal", signal)]) => Self::Signal(status::signal(&signal)?),
            Ok([(_, close)]) if close.bool()? => Self::Close,
            _ => {
                let why =
                    "must have one of `send`, `expect`, `screen`, `signal` and `close = true`";
                return Err(table.invalid(why));
            }
        };
        let unused = table.take("timeout");
        unused
            .map_or(Ok(step), |timeout| Err(timeout.invalid("goes with `expect` or `screen` only")))
    }

    /// Takes the step. One that makes an assertion gives its name and its result.
    pub fn take(
        self,
        running: &mut Running,
        timeout: Option<Duration>,
        judge: Judge<'_>,
    ) -> Result<Option<(String, Complaint)>> {
        match self {
            Self::Send(Content::Text(text)) => running.child.write(&encode(&text, running)?),
            Self::Send(content) => running.child.write(&content.into_bytes()?),
            Self::Close => running.child.close_stdin(),
            Self::Signal(number) => running.child.signal(number),
            Self::Expect(awaited, own) => {
                let complaint = awaited.wait(running, own.or(timeout).unwrap_or(PATIENCE))?;
                return Ok(Some((format!("expect {}", awaited.describe()), complaint)));
            }
            Self::Screen(matcher, own) => {
                let patience = own.or(timeout).unwrap_or(PATIENCE);
                return Ok(Some((
                    "screen".into(),
                    await_screen(&matcher, running, patience, judge)?,
                )));
            }
        }
        Ok(None)
    }
}

impl Awaited {
    fn parse(arg: Arg) -> Result<Self> {
        if let Value::Text(text) = arg.value() {
            return Ok(Self::Text(text.clone()));
        }
        let mut table = arg.table(&["contains", "regex"])?;
        match (table.text("contains")?, table.take("regex")) {
            (Some(text), None) => Ok(Self::Text(text)),
            (None, Some(pattern)) => Regex::parse(&pattern).map(Self::Regex),
            _ => Err(table.invalid("must have either `contains` or `regex`")),
        }
    }

    /// Waits until either stream has it, after what earlier steps found there.
    fn wait(&self, running: &mut Running, patience: Duration) -> Result<Complaint> {
        let (deadline, mut more) = (Instant::now() + patience, true);
        loop {
            for stream in [0, 1] {
                if let Some(end) =
                    self.end_in(&running.output[stream][running.passed[stream]..], running)?
                {
                    running.passed[stream] += end;
                    running.subject.awaited[stream] = true;
                    return Ok(None);
                }
            }
            if !more {
                break;
            }
            more = running.read(deadline);
        }
        let why = why_not(running, patience);
        let unread = ["stdout", "stderr"].into_iter().zip(&running.output).zip(running.passed);
        let unread = unread.filter(|((_, output), passed)| output.len() > *passed);
        let excerpts =
            unread.map(|((title, output), passed)| diff::excerpt(title, &output[passed..]));
        Ok(Some([why].into_iter().chain(excerpts).collect()))
    }

    fn end_in(&self, output: &[u8], running: &Running) -> Result<Option<usize>> {
        Ok(match self {
            _ if output.is_empty() => None,
            Self::Regex(regex) if !running.ended => {
                regex.find(whole_characters(output))?.map(|found| found.end)
            }
            Self::Regex(regex) => regex.find(output)?.map(|found| found.end),
            Self::Text(text) => {
                let wanted = encode(text, running)?;
                memchr::memmem::find(output, &wanted).map(|start| start + wanted.len())
            }
        })
    }

    fn describe(&self) -> String {
        match self {
            Self::Text(text) => quoted(text),
            Self::Regex(regex) => regex.to_string(),
        }
    }
}

/// Waits until the terminal shows what the matcher describes.
fn await_screen(
    matcher: &Matcher,
    running: &mut Running,
    patience: Duration,
    judge: Judge<'_>,
) -> Result<Complaint> {
    let (deadline, mut more) = (Instant::now() + patience, true);
    loop {
        let shown = running.subject.screen(&running.output[0])?;
        if matcher.holds(&shown)? {
            running.subject.awaited[0] = true;
            return Ok(None);
        } else if !more {
            let complaint = judge.check(matcher, &shown)?.into_iter().flat_map(|it| it.complaint);
            return Ok(Some([why_not(running, patience)].into_iter().chain(complaint).collect()));
        }
        more = running.read(deadline);
    }
}

fn why_not(running: &Running, patience: Duration) -> Info {
    Info::diag(match running.ended {
        true => "the program ended first".into(),
        false => format!("timeout: it did not come within {} s", patience.as_secs_f64()),
    })
}

/// The output, without a last character of which only the start has come.
fn whole_characters(output: &[u8]) -> &[u8] {
    let is_unfinished = |&start: &usize| {
        str::from_utf8(&output[start..])
            .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    };
    let start = (output.len().saturating_sub(3)..output.len()).find(is_unfinished);
    &output[..start.unwrap_or(output.len())]
}

fn encode(text: &str, running: &Running) -> Result<Vec<u8>> {
    running.subject.binmode.encode(text).map_err(|why| Error::failed(format!("a step {why}")))
}
