//! Writing new output into the document, in a form that scrut reads too.

use std::ops::Range;

use provebox_sdk::Result;
use provebox_sdk::update::{Change, Editor};

use crate::Session;
use crate::document::{Case, Document};

/// The expected lines and the exit code with which a case would pass.
pub struct Revision {
    /// The bytes that they replace.
    output: Range<usize>,
    lines: Vec<String>,
    code: i32,
}

impl Revision {
    pub fn new(case: &Case, lines: Vec<String>, code: u8) -> Self {
        Self { output: case.output.clone(), lines, code: code.into() }
    }
}

/// Expected lines and an exit code, as a fence has them.
pub fn text(lines: &[String], code: i32) -> String {
    let text: String = lines.iter().flat_map(|line| [line, "\n"]).collect();
    if code == 0 { text } else { format!("{text}[{code}]\n") }
}

impl Editor for Session<'_> {
    type Text = str;
    type Revision = Revision;

    fn source(&self) -> &str {
        self.source
    }

    fn changes(&self, revisions: &[Revision]) -> Vec<Change> {
        let change = |it: &Revision| Change::Text((it.output.clone(), text(&it.lines, it.code)));
        revisions.iter().map(change).collect()
    }

    /// Whether the edited text has the same commands, and expects what they did.
    fn reads_back(&self, edited: &str, revisions: &[Revision]) -> Result<bool> {
        let Ok(new) = Document::parse(edited, &self.options.languages) else { return Ok(false) };
        let old = self.suite.turns.iter().filter(|turn| turn.is_own).map(|turn| &turn.case);
        let mut revisions = revisions.iter().peekable();
        let wanted = old.map(|case| match revisions.next_if(|it| it.output == case.output) {
            Some(Revision { lines, code, .. }) => (&*case.command, lines.clone(), *code),
            None => outline(case),
        });
        Ok(wanted.eq(new.cases.iter().map(outline)))
    }
}

/// A case's command, its expected lines and its exit code.
fn outline(case: &Case) -> (&str, Vec<String>, i32) {
    let lines = case.expected.iter().map(|(_, text)| text.clone()).collect();
    (&case.command, lines, case.code.unwrap_or(0))
}
