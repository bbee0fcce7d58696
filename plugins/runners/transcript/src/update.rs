//! Accepting new output into the transcript, where that is safe.

use std::collections::HashSet;

use provebox_sdk::update::{self, Edit, Objection};
use provebox_sdk::{Info, Result, requests};

use crate::output::Reading;
use crate::parse::{Command, Transcript, looks_like_command};
use crate::shell::{End, Reply};
use crate::verdict::{Verdict, matches_any};

/// A failing command, and the lines that would make it pass.
struct Revision {
    index: usize,
    reply: Reply,
    lines: Vec<String>,
}

pub struct Update<'a> {
    source: &'a str,
    transcript: &'a Transcript,
    reading: &'a Reading,
    first_failure: Option<u32>,
    revisions: Vec<Revision>,
    /// The lines of the commands that stay as they are, and why.
    objections: Vec<(u32, Objection)>,
    /// Whether something went wrong that the later commands may have suffered from.
    is_spoiled: bool,
}

impl<'a> Update<'a> {
    pub fn new(source: &'a str, transcript: &'a Transcript, reading: &'a Reading) -> Self {
        let (first_failure, revisions, objections, is_spoiled) = Default::default();
        Self { source, transcript, reading, first_failure, revisions, objections, is_spoiled }
    }

    /// Takes each command's result, in order.
    pub fn consider(&mut self, index: usize, reply: Reply, verdict: Verdict) {
        let line = self.transcript.commands[index].line;
        let lines = match verdict {
            Verdict::Pass => return,
            Verdict::Differs(lines) => Some(lines),
            Verdict::Unfinished(_) => None,
        };
        self.first_failure.get_or_insert(line);
        if self.is_spoiled {
            return;
        }
        let objection = match (lines, &reply.end) {
            (Some(lines), End::Returned(..)) => match self.objection(index, &reply, &lines) {
                Some(objection) => objection,
                None => return self.revisions.push(Revision { index, reply, lines }),
            },
            _ => Objection::Unfinished,
        };
        if objection == Objection::MissingProgram {
            self.revisions.clear();
        }
        self.is_spoiled = matches!(
            objection,
            Objection::MissingProgram | Objection::Crash | Objection::Unfinished
        );
        self.objections.push((line, objection));
    }

    /// Proposes the edits, or recommends them. Gives what to tell the user, and at which lines.
    /// Only now is it known whether the sandbox refused anything, which `hint` tells.
    pub fn conclude(mut self, hint: impl FnOnce() -> Option<String>) -> Result<Vec<(u32, Info)>> {
        let Some(first_failure) = self.first_failure else { return Ok(Vec::new()) };
        let mut advice = Vec::from_iter(hint().map(|hint| (first_failure, Info::hint(hint))));
        if let Some(first) = self.revisions.first() {
            let line = self.transcript.commands[first.index].line;
            let edits: Vec<_> = self.revisions.iter().map(|revision| self.edit(revision)).collect();
            if !advice.is_empty() {
                self.objections.push((line, Objection::Refusal));
            } else if !self.reads_back(&edits)? {
                self.objections.push((line, Objection::Misread));
            } else if requests::is_updating() {
                edits.into_iter().for_each(|(bytes, text)| requests::propose(bytes, text));
            } else {
                advice.push((line, requests::update_hint()));
            }
        }
        advice
            .extend(self.objections.iter().filter_map(|(line, why)| Some((*line, why.advice()?))));
        Ok(advice)
    }

    fn objection(&self, index: usize, reply: &Reply, lines: &[String]) -> Option<Objection> {
        let command = &self.transcript.commands[index];
        let expected = command.expected(0);
        let new = without(lines, expected);
        let status = match &reply.end {
            End::Returned(status, epilogue) => Some(*status.max(&epilogue.status)),
            _ => None,
        };
        let status = status.filter(|status| new.contains(&&*format!("[{status}]")));
        let next = self.transcript.commands.get(index + 1).map_or(u32::MAX, |next| next.line);
        let has_stray =
            self.transcript.strays.iter().any(|stray| (command.line..next).contains(stray));

        let doubt = if command.fence.is_some_and(|fence| !fence.is_closed) {
            Some("a fence is not closed, so its output cannot be told from prose")
        } else if has_stray {
            Some("indented lines follow it; an empty line of output needs the indent too")
        } else {
            loses_more_than_output(command, lines)
        };
        let symptom = Objection::to_result(status, new.join("\n").as_bytes());
        symptom.or(doubt.map(|why| Objection::Other(why.into())))
    }

    fn edit(&self, revision: &Revision) -> Edit {
        self.transcript.commands[revision.index].replace(&revision.lines, self.source)
    }

    /// Whether the edited text has the same commands, and expects what they did.
    fn reads_back(&self, edits: &[Edit]) -> Result<bool> {
        let Some(text) = update::apply(self.source, edits) else { return Ok(false) };
        let (old, new) = (self.transcript, Transcript::parse(&text, self.reading.syntax));
        let counts = |t: &Transcript| [t.commands.len(), t.strays.len(), t.passed_over.len()];
        let mut holds = counts(old) == counts(&new);
        let mut revisions = self.revisions.iter().peekable();
        for (index, (old, new)) in old.commands.iter().zip(&new.commands).enumerate() {
            holds &= (&old.script, old.fence) == (&new.script, new.fence);
            holds &= match revisions.next_if(|revision| revision.index == index) {
                Some(revision) => {
                    matches_any(new, &self.reading.views(&revision.reply), self.reading)?
                }
                None => old.output == new.output,
            };
        }
        Ok(holds)
    }
}

/// The lines that the others do not have.
fn without<'a>(lines: &'a [String], others: &[String]) -> Vec<&'a str> {
    let others: HashSet<_> = others.iter().collect();
    lines.iter().filter(|line| !others.contains(line)).map(String::as_str).collect()
}

/// Why some expected lines that would go may have been meant as something else.
fn loses_more_than_output(command: &Command, lines: &[String]) -> Option<&'static str> {
    let expected = command.expected(0);
    let gone = without(expected, lines);
    let loses = |is_odd: fn(&str) -> bool| {
        gone.iter().any(|line| is_odd(line)) && !lines.iter().any(|line| is_odd(line))
    };
    let is_bare_prompt = |line: &str| line.trim_end() == ">";
    if expected.first().is_some_and(|first| is_bare_prompt(first)) && loses(is_bare_prompt) {
        Some("a lone `>` follows it; to go on with a command, `>` needs a space after it")
    } else if loses(looks_like_command) {
        Some("its expected output has what looks like a command")
    } else if command.fence.is_some() && loses(|line| line.contains("```") || line.contains("~~~"))
    {
        Some("its expected output has what looks like a fence")
    } else {
        None
    }
}
