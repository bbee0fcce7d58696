//! Writing what a runner has proposed under `--update`.

mod disk;
mod file;
mod news;
pub mod record;
mod text;
mod tree;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::config::Config;
use crate::limits::Limits;
use crate::lock::lock;
use crate::suite::{Kind, Member};
use crate::testing::{Proposals, Roster};
pub use news::Preview;
use news::{Ask, News};
use text::Revision;

/// The updates of one run. Files and folders of expected output are written only at the end of the
/// run, since several tests may share one and disagree about it.
#[derive(Default)]
pub struct Updates {
    /// `--review`: edits to test files are held back too, until the user has seen them.
    pub is_reviewed: bool,
    revisions: Mutex<Vec<Revision>>,
    proposed: Mutex<BTreeMap<PathBuf, Proposed>>,
}

/// The changes that tests have proposed for one file or folder of expected output.
struct Proposed {
    /// The first change that was proposed, and the name of the file or folder in messages.
    change: Option<(Change, String)>,
    /// The first test file that needs different content. If there is one, nothing is written.
    conflicting_test: Option<String>,
    /// The first test file that proposed anything for this path.
    first: String,
}

#[derive(PartialEq)]
enum Change {
    /// With no content, the file is removed.
    File(Option<Vec<u8>>),
    Tree(tree::Changes),
}

/// A test file that has run.
pub struct Source<'a> {
    pub member: &'a Member,
    /// The file as its runner got it.
    pub saved: &'a [u8],
    pub roster: &'a Roster,
}

impl Updates {
    pub fn new(is_reviewed: bool) -> Self {
        Self { is_reviewed, ..Self::default() }
    }

    /// Writes the edits to a test file now, unless they await a review. Keeps its proposals for
    /// other files until `write`.
    pub fn apply(
        &self,
        source: Source<'_>,
        config: &Config,
        limits: Limits,
        proposals: Proposals,
    ) -> Vec<News> {
        let (Source { member, saved, roster }, Proposals { edits, files, trees }) =
            (source, proposals);
        let mut all = Vec::new();
        if !edits.is_empty() {
            let (name, path, saved) = (member.name.clone(), member.path.clone(), saved.into());
            let test_lines = roster.tests.iter().map(|test| test.line).collect();
            let is_binary =
                matches!(&member.kind, Kind::Text(runner, _) if runner.traits.is_binary);
            let revision = Revision { name, path, saved, edits, is_binary, test_lines, limits };
            if self.is_reviewed {
                lock(&self.revisions).push(revision)
            } else {
                all.extend(revision.write(None))
            }
        }
        let files = files.into_iter().map(|(path, content)| (path, Change::File(content)));
        let trees = trees.into_iter().map(|(path, changes)| (path, Change::Tree(changes)));
        for (path, change) in files.chain(trees) {
            let name = format!("{path} for {}", member.name);
            let wished = self.wish(
                &member.path.with_file_name("").join(path),
                change,
                &name,
                member,
                config,
            );
            all.extend(wished.err().map(|error| News::Failed(name, error)));
        }
        all
    }

    /// Writes the changes that were held back, except those on which tests disagree.
    pub fn write(&self, mut ask: Option<Ask<'_, '_>>) -> Vec<News> {
        let mut revisions = std::mem::take(&mut *lock(&self.revisions));
        revisions.sort_by(|a, b| a.name.cmp(&b.name));
        let mut all: Vec<_> =
            revisions.into_iter().filter_map(|it| it.write(ask.as_deref_mut())).collect();

        let mut proposed = std::mem::take(&mut *lock(&self.proposed));
        for path in Vec::from_iter(proposed.keys().cloned()) {
            let Some((change, name)) = proposed.get_mut(&path).and_then(|it| it.change.take())
            else {
                continue;
            };
            match (conflicting_test(&proposed, &path, &change), change) {
                (Some(test), _) => {
                    let why =
                        io::Error::other(format!("a test in {test} needs other content there"));
                    all.push(News::Failed(name, why));
                }
                (None, Change::File(content)) => {
                    all.extend(file::write(&path, &name, content.as_deref(), ask.as_deref_mut()));
                }
                (None, Change::Tree(changes)) => {
                    all.extend(tree::write(&path, &name, changes, ask.as_deref_mut()))
                }
            }
        }
        all
    }

    fn wish(
        &self,
        path: &Path,
        change: Change,
        name: &str,
        test: &Member,
        config: &Config,
    ) -> io::Result<()> {
        let path: &Path = &path.components().collect::<PathBuf>();
        let real = disk::real_path(path)?;
        let (is_needed, name) = match &change {
            Change::File(content) => {
                (file::needs_change(path, &real, content.as_deref(), config)?, name.into())
            }
            Change::Tree(changes) if changes.is_empty() => (false, name.into()),
            Change::Tree(changes) => {
                tree::check(path, &real, changes, &test.path, config)?;
                (true, real.strip_prefix(&config.root).unwrap_or(&real).to_string_lossy().into())
            }
        };
        let mut all = lock(&self.proposed);
        let first = || Proposed { change: None, conflicting_test: None, first: test.name.clone() };
        let proposed = all.entry(real).or_insert_with(first);
        match &proposed.change {
            None if is_needed => proposed.change = Some((change, name)),
            Some((wanted, _)) if *wanted == change => {}
            _ => _ = proposed.conflicting_test.get_or_insert_with(|| test.name.clone()),
        }
        Ok(())
    }
}

/// A test file that conflicts with this change. It either wants other content at `path`, or has a
/// proposal for another file or folder that the change would alter.
fn conflicting_test<'a>(
    proposed: &'a BTreeMap<PathBuf, Proposed>,
    path: &Path,
    change: &Change,
) -> Option<&'a str> {
    let touched = match change {
        Change::File(_) => vec![path.to_owned()],
        Change::Tree(changes) => changes.iter().map(|(inside, _)| path.join(inside)).collect(),
    };
    let mut others =
        touched.iter().flat_map(|touched| touched.ancestors()).filter(|other| *other != path);
    proposed[path]
        .conflicting_test
        .as_deref()
        .or_else(|| others.find_map(|other| Some(&*proposed.get(other)?.first)))
}
