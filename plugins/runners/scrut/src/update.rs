//! Accepting new output into the document, in a form that scrut reads too.

use provebox_sdk::update::{self, Edit, Objection};
use provebox_sdk::{Info, requests};

use crate::document::{Case, Document};
use crate::options::Options;
use crate::suite::Turn;
use crate::verdict::{Failure, text};

pub struct Update<'a> {
    source: &'a str,
    options: &'a Options,
    edits: Vec<Edit>,
    /// Whether something went wrong that the later cases may have suffered from.
    is_spoiled: bool,
}

impl<'a> Update<'a> {
    pub fn new(source: &'a str, options: &'a Options) -> Self {
        Self { source, options, edits: Vec::new(), is_spoiled: false }
    }

    /// Takes a failure, and gives what to tell the user about it.
    pub fn consider(&mut self, turn: &Turn, failure: &Failure) -> Option<Info> {
        let other = |why: &str| Err(Objection::Other(why.into()));
        let edit = match &failure.revised {
            Err(objection) => Err(objection.clone()),
            _ if !turn.is_own => other("the case is in another document"),
            _ if self.is_spoiled => other("an earlier case went wrong"),
            // Reading the document again is worth its time only for a real update.
            _ if !requests::is_updating() => return Some(requests::update_hint()),
            Ok((lines, code)) => self.edit(&turn.case, lines, *code).ok_or(Objection::Misread),
        };
        self.is_spoiled |=
            !matches!(edit, Ok(_) | Err(Objection::ScratchPath | Objection::Misread));
        edit.map(|edit| self.edits.push(edit)).err()?.advice()
    }

    /// Call this unless the document is skipped.
    pub fn propose(self) {
        self.edits.into_iter().for_each(|(bytes, text)| requests::propose(bytes, text));
    }

    /// `None` unless the case then has the same command, and expects just this.
    fn edit(&self, case: &Case, lines: &[String], code: u8) -> Option<Edit> {
        let edit = (case.output.clone(), String::from_utf8(text(lines, code.into())).ok()?);
        let edited = update::apply(self.source, std::slice::from_ref(&edit))?;
        let document = Document::parse(&edited, &self.options.languages).ok()?;
        let new = document.cases.iter().find(|new| new.line == case.line)?;
        let is_right = new.command == case.command
            && new.code.unwrap_or(0) == i32::from(code)
            && new.expected.iter().map(|(_, text)| text).eq(lines);
        is_right.then_some(edit)
    }
}
