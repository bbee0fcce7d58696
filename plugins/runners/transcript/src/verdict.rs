//! Judging one command by its reply.

use std::ops::Range;

use provebox_sdk::{Event, Info, Result, diff};

use crate::align::{Fit, align};
use crate::expectation::{Subject, all_match, is_pattern, matches_each};
use crate::output::{Line, Reading};
use crate::parse::Command;
use crate::shell::{End, Reply};

/// The most characters of a command in the name of its assertion.
const NAMED: usize = 200;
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
        let revisions = views.iter().map(|view| revise(command, view, reading));
        // Of those that keep most, the last is taken, so the usual view must come last.
        let revisions = revisions.rev().collect::<Result<Vec<_>>>()?;
        let best = revisions.into_iter().max_by_key(|(kept, _)| *kept);
        Ok(Self::Differs(best.map(|(_, lines)| lines).unwrap_or_default()))
    }

    pub fn event(&self, command: &Command) -> Event {
        let text =
            |lines: &[String]| lines.iter().flat_map(|line| [line, "\n"]).collect::<String>();
        match self {
            Self::Pass => Event::assertion(true, name(command)),
            Self::Differs(lines) => {
                let diff =
                    diff::between(text(command.expected(0)).as_bytes(), text(lines).as_bytes());
                failure(command, [diff])
            }
            Self::Unfinished(why) => failure(command, why.clone()),
        }
    }
}

pub fn name(command: &Command) -> String {
    command.script[0].chars().take(NAMED).collect()
}

pub fn failure(command: &Command, why: impl IntoIterator<Item = Info>) -> Event {
    let typed = Info::diag(format!("$ {}", command.script.join("\n> "))).tagged(Info::COMMAND);
    Event {
        info: [typed].into_iter().chain(why).collect(),
        ..Event::assertion(false, name(command))
    }
}

/// Whether the command's expected output is one of these.
pub fn matches_any(command: &Command, views: &[Vec<Line<'_>>], reading: &Reading) -> Result<bool> {
    for view in views {
        if all_match(command.expected(view.len()), view, reading)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The output as the lines of a transcript, and how many of those are expected ones.
fn revise(command: &Command, got: &[Line<'_>], reading: &Reading) -> Result<(usize, Vec<String>)> {
    let expected = command.expected(0);
    let is_same = |(expected, got): &(&String, &Line<'_>)| *expected.as_bytes() == *got.bytes;
    let head = expected.iter().zip(got).take_while(is_same).count();
    let tail =
        expected[head..].iter().rev().zip(got[head..].iter().rev()).take_while(is_same).count();
    let (old, new) = (&expected[head..expected.len() - tail], &got[head..got.len() - tail]);

    let subjects: Vec<_> = new.iter().map(|line| Subject::new(line, reading)).collect();
    let fits = |row: usize, columns: Range<usize>| {
        let fit = if is_pattern(&old[row]) { Fit::Pattern } else { Fit::Text };
        let matches = matches_each(&old[row], &subjects[columns])?;
        Ok(matches.into_iter().map(|matches| if matches { fit } else { Fit::None }).collect())
    };
    let middle = align(old.len(), new.len(), fits)?.into_iter().map(|row| row.map(|row| &old[row]));
    let kept = expected[..head].iter().map(Some).chain(middle);
    let kept: Vec<_> = kept.chain(expected[expected.len() - tail..].iter().map(Some)).collect();

    let line = |(index, (kept, got)): (usize, (&Option<&String>, &Line<'_>))| match kept {
        // As the first line, it would go on with the command.
        Some(kept) if index > 0 || !kept.starts_with("> ") => (*kept).clone(),
        _ => reading.written(&got.bytes, command.fence),
    };
    Ok((kept.iter().flatten().count(), kept.iter().zip(got).enumerate().map(line).collect()))
}
