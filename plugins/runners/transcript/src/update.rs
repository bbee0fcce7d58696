//! Writing new output into the transcript, where that is safe.

use std::collections::HashSet;

use provebox_sdk::Result;
use provebox_sdk::process::Status;
use provebox_sdk::update::{Change, Editor, Objection, Symptoms};

use crate::Session;
use crate::parse::{Command, Transcript, looks_like_command};
use crate::shell::{End, Reply};
use crate::verdict::matches_any;

/// A failing command, and the lines that would make it pass.
pub struct Revision {
    index: usize,
    reply: Reply,
    lines: Vec<String>,
}

impl Revision {
    /// Fails if the lines must not take the place of the expected ones.
    pub fn new(
        transcript: &Transcript,
        index: usize,
        reply: Reply,
        lines: Vec<String>,
    ) -> Result<Self, Objection> {
        let End::Returned(status, epilogue) = &reply.end else { return Err(Objection::Unfinished) };
        let (command, code) = (&transcript.commands[index], epilogue.status.max(*status));
        let new = without(&lines, command.expected(0));
        let mut symptoms = Symptoms::default();
        symptoms.output(new.join("\n").as_bytes());
        if new.contains(&&*format!("[{code}]")) {
            symptoms.status(Status { code, signal: 0, iscore: false });
        }

        let next = transcript.commands.get(index + 1).map_or(u32::MAX, |next| next.line);
        let doubt = if command.fence.is_some_and(|fence| !fence.is_closed) {
            Some("a fence is not closed, so its output cannot be told from prose")
        } else if transcript.strays.iter().any(|stray| (command.line..next).contains(stray)) {
            Some("indented lines follow it; an empty line of output needs the indent too")
        } else {
            loses_more_than_output(command, &lines)
        };
        if let Some(why) = doubt {
            symptoms.object(Objection::other(why));
        }
        symptoms.check()?;
        Ok(Self { index, reply, lines })
    }
}

impl Editor for Session<'_> {
    type Text = str;
    type Revision = Revision;

    fn source(&self) -> &str {
        self.source
    }

    fn changes(&self, revisions: &[Revision]) -> Vec<Change> {
        let edit =
            |it: &Revision| self.transcript.commands[it.index].replace(&it.lines, self.source);
        revisions.iter().map(edit).map(Change::Text).collect()
    }

    /// Whether the edited text has the same commands, and expects what they did.
    fn reads_back(&self, edited: &str, revisions: &[Revision]) -> Result<bool> {
        let (old, new) = (self.transcript, Transcript::parse(edited, self.reading.syntax));
        let counts = |t: &Transcript| [t.commands.len(), t.strays.len(), t.passed_over.len()];
        let mut holds = counts(old) == counts(&new);
        let mut revisions = revisions.iter().peekable();
        for (index, (old, new)) in old.commands.iter().zip(&new.commands).enumerate() {
            holds &= (&old.script, old.fence) == (&new.script, new.fence);
            holds &= match revisions.next_if(|revision| revision.index == index) {
                Some(revision) => {
                    matches_any(new, &self.reading.views(&revision.reply), &self.reading)?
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
