//! Judging one command by its reply.

use provebox_sdk::sequence::Verdict;
use provebox_sdk::update::Objection;
use provebox_sdk::{Info, Result, diff};

use crate::output::{Line, Reading};
use crate::parse::{Command, Transcript};
use crate::sheet;
use crate::shell::{End, Reply};
use crate::update::Revision;

const SWALLOWED: &str = "a quote, here-document or `if` may be left open, or stdout redirected";

/// Judges the command that has this index.
pub fn judge(
    transcript: &Transcript,
    index: usize,
    reply: Reply,
    reading: &Reading,
) -> Result<Verdict<Revision>> {
    if let Some(why) = why_unfinished(&reply.end) {
        let mut why = vec![Info::diag(why)];
        if !reply.output.is_empty() {
            why.push(diff::excerpt("output so far", &reply.output));
        }
        return Ok(Verdict::Fail { why, revision: Err(Objection::Unfinished) });
    }
    let command = &transcript.commands[index];
    let views = reading.views(&reply);
    if matches_any(command, &views, reading)? {
        return Ok(Verdict::Pass);
    }
    let revisions = views.iter().map(|view| sheet::revise(command, view, reading));
    // Of those that keep most, the last is taken, so the usual view must come last.
    let revisions = revisions.rev().collect::<Result<Vec<_>>>()?;
    let (_, lines) = revisions.into_iter().max_by_key(|(kept, _)| *kept).unwrap_or_default();

    let text = |lines: &[String]| lines.iter().flat_map(|line| [line, "\n"]).collect::<String>();
    let why = vec![diff::between(text(command.expected(0)).as_bytes(), text(&lines).as_bytes())];
    Ok(Verdict::Fail { why, revision: Revision::new(transcript, index, reply, lines) })
}

/// `None` if the command was seen to end.
fn why_unfinished(end: &End) -> Option<String> {
    Some(match end {
        End::Returned(..) | End::Exited(_) => return None,
        End::TimedOut(time) => format!(
            "timeout: it was stopped after {} s; raise `timeout` under [transcript] to wait longer",
            time.as_secs_f64()
        ),
        End::Lost => format!("its end was never seen: {SWALLOWED}"),
        End::Jumped => format!("it was not seen to run: before it, {SWALLOWED}"),
        End::NotReached => format!("not reached: the shell had ended, or {SWALLOWED}"),
    })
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
