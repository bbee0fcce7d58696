//! Deciding which results become the expected ones, and checking the edits that make them so.

use provebox_sdk::update::{self, Edit, Objection};
use provebox_sdk::{Content, Document, Event, Frame, Info, Result, Value, hub, requests};

use crate::acceptance::Acceptance;
use crate::case::Case;
use crate::mistakes;
use crate::revision::{Change, Written};

/// The updates of the tests that share a scratch folder: a whole file's, or an isolated test's.
pub struct Update<'a> {
    source: &'a str,
    /// Whether a program was missing. The tests after that share its scratch folder.
    is_spoiled: bool,
    revisions: Vec<Revision>,
}

struct Revision {
    index: usize,
    at: Frame,
    changes: Vec<Change>,
}

impl<'a> Update<'a> {
    pub fn new(source: &'a str) -> Self {
        Self { source, is_spoiled: false, revisions: Vec::new() }
    }

    /// Takes the `command` tool's result for a test, and says what can be done about a failure.
    pub fn consider(&mut self, case: &Case, result: Result<Value>) {
        let acceptance = match result {
            Ok(result) if result.get("ok") == Some(&true.into()) => return protect(case),
            Ok(_) if self.is_spoiled => Err(Objection::MissingProgram),
            Ok(result) => Acceptance::of(case, result),
            Err(_) => Err(Objection::Unfinished),
        };
        let at = case.at();
        let Acceptance { changes, files, tree, remainder } = match acceptance {
            Ok(acceptance) => acceptance,
            Err(objection) => {
                self.is_spoiled |= objection == Objection::MissingProgram;
                return tell(objection.advice(), &at);
            }
        };
        if !requests::is_updating() {
            // Whether a file is written then depends on the other tests that name it.
            let mut written =
                files.iter().map(|(path, _)| path).chain(tree.iter().map(|(dir, _)| dir));
            let is_sure = !written.any(|path| case.shared_files.contains(path));
            return tell(is_sure.then(requests::update_hint), &at);
        }
        protect_files(case, &files);
        files.iter().for_each(|(path, content)| requests::propose_file(path, content));
        match tree {
            Some((dir, changes)) => requests::propose_tree(&dir, &changes),
            None => protect_tree(case),
        }
        tell(remainder.and_then(|objection| objection.advice()), &at);
        if !changes.is_empty() {
            self.revisions.push(Revision { index: case.index as usize, at, changes });
        }
    }

    /// Proposes the edits that do just what they should. Only for that is the text parsed again.
    pub fn conclude(self) {
        if self.revisions.is_empty() {
            return;
        }
        let document = &mistakes::parse(self.source);
        let edits = self.checked_edits(document, &self.revisions);
        for (bytes, text) in edits.unwrap_or_else(|| self.salvage(document)) {
            requests::propose(bytes, text);
        }
    }

    /// The edits of those revisions that hold by themselves.
    fn salvage(&self, document: &Document<'_>) -> Vec<Edit> {
        let mut edits = Vec::new();
        for revision in &self.revisions {
            match self.checked_edits(document, std::slice::from_ref(revision)) {
                Some(own) => edits.extend(own),
                None => tell(Objection::Misread.advice(), &revision.at),
            }
        }
        edits
    }

    /// The edits, if the edited text has the new values, and every other as it was.
    fn checked_edits(&self, document: &Document<'_>, revisions: &[Revision]) -> Option<Vec<Edit>> {
        let Ok(Value::Table(mut wanted)) = document.value() else { return None };
        let Some(Value::List(tests)) = wanted.get_mut("test") else { return None };
        let mut edits = Vec::new();
        for &Revision { index, ref changes, .. } in revisions {
            edits.extend(Written { source: self.source, document, index }.edits(changes));
            if let Value::Table(test) = &mut tests[index] {
                test.extend(changes.iter().map(|change| (change.key.into(), change.new.clone())));
            }
        }
        let text = update::apply(self.source, &edits)?;
        let got = Document::parse(&text).and_then(|document| document.value()).ok()?;
        // Compared as text, because a NaN is not equal to itself.
        (got.to_string() == Value::Table(wanted).to_string()).then_some(edits)
    }
}

/// Keeps other tests from changing the files and the tree that this one names.
pub fn protect(case: &Case) {
    protect_files(case, &[]);
    protect_tree(case);
}

fn protect_tree(case: &Case) {
    if let Some(dir) = case.tree().filter(|_| requests::is_updating()) {
        requests::propose_tree(dir, &[]);
    }
}

/// Protects the files that a test names, but for those that it changes.
fn protect_files(case: &Case, changed: &[(String, Vec<u8>)]) {
    let mut paths = case.named_files();
    for (path, _) in changed {
        paths.iter().position(|own| own == path).map(|index| paths.remove(index));
    }
    for path in paths.into_iter().filter(|_| requests::is_updating()) {
        if let Ok(content) = Content::File(path.into()).into_bytes() {
            requests::propose_file(path, &content);
        }
    }
}

fn tell(advice: Option<Info>, at: &Frame) {
    if let Some(advice) = advice {
        hub::send(Event::from(advice).at(at.clone()));
    }
}
