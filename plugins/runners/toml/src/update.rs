//! Deciding which results become the expected ones, and checking the edits that make them so.

use std::collections::BTreeMap;
use std::path::PathBuf;

use provebox_sdk::update::{self, Edit, Objection};
use provebox_sdk::{Content, Document, Event, Frame, Info, Result, Value, hub, places, requests};

use crate::case::{Arguments, Case};
use crate::revision::{Change, Written};
use crate::surprise::Surprise;

pub struct Update<'a> {
    source: &'a str,
    document: &'a Document<'a>,
    /// How often the tests name each file.
    mentions: BTreeMap<PathBuf, usize>,
    /// Whether a program was missing. The tests after that share its scratch folder.
    is_spoiled: bool,
    revisions: Vec<Revision>,
}

struct Revision {
    index: usize,
    at: Frame,
    changes: Vec<Change>,
    edits: Vec<Edit>,
}

impl<'a> Update<'a> {
    pub fn new<'c>(
        source: &'a str,
        document: &'a Document<'a>,
        cases: impl Iterator<Item = &'c Case>,
    ) -> Self {
        let mut mentions = BTreeMap::new();
        for path in cases.flat_map(named_files) {
            *mentions.entry(places::beside_test(path)).or_default() += 1;
        }
        Self { source, document, mentions, is_spoiled: false, revisions: Vec::new() }
    }

    /// Takes the `command` tool's result for a test, and says what can be done about a failure.
    pub fn consider(&mut self, index: usize, case: &Case, result: Result<Value>, at: &Frame) {
        let surprise = match result {
            Ok(result) if result.get("ok") == Some(&true.into()) => {
                return protect_files(case, &[]);
            }
            Ok(_) if self.is_spoiled => Err(Objection::MissingProgram),
            Ok(result) => Surprise::of(case.args(), &result),
            Err(error) if error.to_string().starts_with("cannot run") => {
                Err(Objection::MissingProgram)
            }
            Err(_) => Err(Objection::Unfinished),
        };
        let Surprise { changes, files, remainder } = match surprise {
            Ok(surprise) => surprise,
            Err(objection) => {
                self.is_spoiled |= objection == Objection::MissingProgram;
                return tell(objection.advice(), at);
            }
        };
        if !requests::is_updating() {
            // Whether a file is written then depends on the other tests that name it.
            let is_shared = |path| self.mentions.get(&places::beside_test(path)) > Some(&1);
            let is_sure = !files.iter().any(|(path, _)| is_shared(path));
            return tell(is_sure.then(requests::update_hint), at);
        }
        protect_files(case, &files);
        files.iter().for_each(|(path, content)| requests::propose_file(path, content));
        tell(remainder.and_then(|objection| objection.advice()), at);
        let edits = Written { source: self.source, document: self.document, index }.edits(&changes);
        self.revisions.push(Revision { index, at: at.clone(), changes, edits });
    }

    /// Proposes the edits that do just what they should.
    pub fn conclude(self) {
        let all_hold = self.revisions.is_empty() || self.reads_back(&self.revisions);
        for revision in &self.revisions {
            if all_hold || self.reads_back(std::slice::from_ref(revision)) {
                revision
                    .edits
                    .iter()
                    .cloned()
                    .for_each(|(bytes, text)| requests::propose(bytes, text));
            } else {
                tell(Objection::Misread.advice(), &revision.at);
            }
        }
    }

    /// Whether the edited text has the new values, and every other as it was.
    fn reads_back(&self, revisions: &[Revision]) -> bool {
        let Ok(Value::Table(mut wanted)) = self.document.value() else { return false };
        let Some(Value::List(tests)) = wanted.get_mut("test") else { return false };
        for Revision { index, changes, .. } in revisions {
            if let Value::Table(test) = &mut tests[*index] {
                test.extend(changes.iter().map(|change| (change.key.into(), change.new.clone())));
            }
        }
        let edits: Vec<_> = revisions.iter().flat_map(|revision| revision.edits.clone()).collect();
        let read = |text: String| Document::parse(&text).and_then(|document| document.value()).ok();
        // Compared as text, because a NaN is not equal to itself.
        let got = update::apply(self.source, &edits).and_then(read);
        got.is_some_and(|got| got.to_string() == Value::Table(wanted).to_string())
    }
}

/// Keeps other tests from changing the files that this one names, but for those that it changes.
pub fn protect_files(case: &Case, changed: &[(String, Vec<u8>)]) {
    let mut paths = named_files(case);
    for (path, _) in changed {
        paths.iter().position(|own| own == path).map(|index| paths.remove(index));
    }
    for path in paths.into_iter().filter(|_| requests::is_updating()) {
        if let Ok(content) = Content::File(path.into()).into_bytes() {
            requests::propose_file(path, &content);
        }
    }
}

/// The path of each `{ file }` in a test.
fn named_files(case: &Case) -> Vec<&str> {
    fn collect<'a>(table: &'a Arguments, paths: &mut Vec<&'a str>) {
        for (key, value) in table {
            match value {
                Value::Text(path) if key == "file" => paths.push(path),
                Value::Table(inner) => collect(inner, paths),
                Value::List(steps) => steps.iter().for_each(|step| {
                    if let Value::Table(step) = step {
                        collect(step, paths);
                    }
                }),
                _ => {}
            }
        }
    }
    let mut paths = Vec::new();
    if case.is_updatable() {
        collect(case.args(), &mut paths);
    }
    paths
}

fn tell(advice: Option<Info>, at: &Frame) {
    if let Some(advice) = advice {
        hub::send(Event::from(advice).at(at.clone()));
    }
}
