//! Giving each failure to the update, and writing what that accepts.

use provebox_sdk::update::{Change, Editor, Ruling, Update};
use provebox_sdk::{Content, Document, Event, Result, Value, hub, requests};

use crate::acceptance::Acceptance;
use crate::case::Case;
use crate::mistakes;
use crate::revision::Written;

/// Runs tests that share a scratch folder, and accepts what may be accepted of their results.
#[derive(Default)]
pub struct Series<'a> {
    update: Update<Acceptance>,
    mended: Vec<&'a Case>,
}

impl<'a> Series<'a> {
    /// Runs a test, and says what can be done about a failure.
    pub fn perform(&mut self, case: &'a Case) {
        match case.run().map(|failure| Acceptance::of(case, failure?)) {
            Some(Ok(acceptance)) => self.offer(case, acceptance),
            Some(Err(objection)) => {
                protect(case);
                tell(case, self.update.consider(case.at(), Err(objection)));
            }
            None => protect(case),
        }
    }

    pub fn conclude(self, source: &str) -> Result {
        if !self.update.conclude(&Source(source))? {
            for case in self.mended {
                protect(case);
            }
        }
        Ok(())
    }

    fn offer(&mut self, case: &'a Case, mut acceptance: Acceptance) {
        protect_files(case, &acceptance.files);
        if acceptance.tree.is_none() {
            protect_tree(case);
        }
        // Whether a shared file is written depends on the other tests that name it.
        let is_unsure = acceptance.paths().any(|path| case.shared_files.contains(path));
        let remainder = acceptance.remainder.take();
        let ruling = self.update.consider(case.at(), Ok(acceptance));
        if ruling.is_mended {
            self.mended.push(case);
        } else {
            protect(case);
        }
        if requests::is_updating() || !is_unsure {
            tell(case, ruling);
        }
        if let Some(objection) = remainder {
            tell(case, self.update.consider(case.at(), Err(objection)));
        }
    }
}

fn tell(case: &Case, ruling: Ruling) {
    for advice in ruling.advice {
        hub::send(Event::from(advice).at(case.at()));
    }
}

/// The text of the test file. It is parsed again only if there is something to write.
struct Source<'a>(&'a str);

impl Editor for Source<'_> {
    type Text = str;
    type Revision = Acceptance;

    fn source(&self) -> &str {
        self.0
    }

    fn changes(&self, accepted: &[Acceptance]) -> Vec<Change> {
        let (document, mut all) = (&mistakes::parse(self.0), Vec::new());
        for Acceptance { index, changes, files, tree, .. } in accepted {
            let written = Written { source: self.0, document, index: *index };
            all.extend(written.edits(changes).into_iter().map(Change::Text));
            all.extend(files.iter().cloned().map(|(path, content)| Change::File(path, content)));
            all.extend(tree.clone().map(|(dir, entries)| Change::Tree(dir, entries)));
        }
        all
    }

    /// Whether the edited text has the new values, and every other as it was.
    fn reads_back(&self, edited: &str, accepted: &[Acceptance]) -> Result<bool> {
        let read = |text| Document::parse(text).and_then(|document| document.value());
        let (Ok(Value::Table(mut wanted)), Ok(got)) = (read(self.0), read(edited)) else {
            return Ok(false);
        };
        let Some(Value::List(tests)) = wanted.get_mut("test") else { return Ok(false) };
        for Acceptance { index, changes, .. } in accepted {
            if let Value::Table(test) = &mut tests[*index] {
                test.extend(changes.iter().map(|change| (change.key.into(), change.new.clone())));
            }
        }
        // Compared as text, because a NaN is not equal to itself.
        Ok(got.to_string() == Value::Table(wanted).to_string())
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
