//! Judging one command by its reply.

use provebox_sdk::{Event, Info, Result, diff};
use provebox_sequence::{Step, frame};

use crate::output::{Line, Reading};
use crate::parse::Command;
use crate::sheet;
use crate::shell::{End, Reply};

const SWALLOWED: &str = "a quote, here-document or `if` may be left open, or stdout redirected";

pub enum Verdict {
    Pass,
    /// It did something else, which these lines show. They keep each expected one that matches.
    Differs(Vec<String>),
    /// It was not seen to end, for these reasons.
    Unfinished(Vec<Info>),
}

impl Verdict {
    pub fn of(command: &Command, reply: &Reply, reading: &Reading) -> Result<Self> {
        let why = match reply.end {
            End::Returned(..) | End::Exited(_) => return Self::compare(command, reply, reading),
            End::TimedOut(time) => format!(
                "timeout: it was stopped after {} s; raise `timeout` under [transcript] to wait longer",
                time.as_secs_f64()
            ),
            End::Lost => format!("its end was never seen: {SWALLOWED}"),
            End::Jumped => format!("it was not seen to run: before it, {SWALLOWED}"),
            End::NotReached => format!("not reached: the shell had ended, or {SWALLOWED}"),
        };
        let output =
            (!reply.output.is_empty()).then(|| diff::excerpt("output so far", &reply.output));
        Ok(Self::Unfinished([Info::diag(why)].into_iter().chain(output).collect()))
    }

    fn compare(command: &Command, reply: &Reply, reading: &Reading) -> Result<Self> {
        let views = reading.views(reply);
        if matches_any(command, &views, reading)? {
            return Ok(Self::Pass);
        }
        let revisions = views.iter().map(|view| sheet::revise(command, view, reading));
        // Of those that keep most, the last is taken, so the usual view must come last.
        let revisions = revisions.rev().collect::<Result<Vec<_>>>()?;
        let best = revisions.into_iter().max_by_key(|(kept, _)| *kept);
        Ok(Self::Differs(best.map(|(_, lines)| lines).unwrap_or_default()))
    }

    pub fn event(&self, command: &Command, step: &Step) -> Event {
        let text =
            |lines: &[String]| lines.iter().flat_map(|line| [line, "\n"]).collect::<String>();
        match self {
            Self::Pass => step.pass(),
            Self::Differs(lines) => {
                let diff =
                    diff::between(text(command.expected(0)).as_bytes(), text(lines).as_bytes());
                step.failure([diff])
            }
            Self::Unfinished(why) => step.failure(why.clone()),
        }
    }
}

pub fn step(command: &Command) -> Step {
    Step::command(command.script.join("\n"), frame(command.line))
}

/// Whether the command's expected output is one of these.
pub fn matches_any(command: &Command, views: &[Vec<Line<'_>>], reading: &Reading) -> Result<bool> {
    for view in views {
        if sheet::matches(command.expected(view.len()), view, reading)? {
            return Ok(true);
        }
    }
    Ok(false)
}
