//! `.provebox/failed.json`: the files and tests that `--failed` has yet to see pass.
//!
//! The event logs are not enough for that. Only the latest are kept, and a file that passes under a
//! filter may not have run its failing test.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;

use cap_std::fs::OpenOptions;
use serde::{Deserialize, Serialize};

use super::Store;

const NAME: &str = "failed.json";
/// The most bytes of the ledger that are read: far more than the names of any suite take.
const MOST_BYTES: u64 = 64 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ledger {
    pub files: BTreeSet<String>,
    /// For each of `files` that has isolated tests, the tests that have yet to pass.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub tests: BTreeMap<String, BTreeSet<String>>,
}

impl Ledger {
    /// Adds a whole file.
    pub fn add(&mut self, file: &str) {
        self.files.insert(file.into());
        self.tests.remove(file);
    }

    pub fn strike(&mut self, file: &str) {
        self.files.remove(file);
        self.tests.remove(file);
    }

    /// Records the results of all the isolated tests of a file: whether each passed, or `None` if
    /// it was not run.
    pub fn note_tests(&mut self, file: &str, tests: &BTreeMap<String, Option<bool>>) {
        // If a test that failed earlier is no longer in the file, it may have been renamed. So
        // every test that was not run stays due.
        let known = self.tests.get(file).filter(|old| old.iter().all(|it| tests.contains_key(it)));
        let was_due =
            |name| self.files.contains(file) && known.is_none_or(|old| old.contains(name));
        let due = tests.iter().filter(|(name, passed)| passed.map_or(was_due(*name), |it| !it));
        let due: BTreeSet<_> = due.map(|(name, _)| name.clone()).collect();
        self.strike(file);
        if !due.is_empty() {
            self.files.insert(file.into());
            self.tests.insert(file.into(), due);
        }
    }
}

impl Store {
    /// `None` if there is no ledger, or it is damaged.
    pub fn outstanding(&self) -> Option<Ledger> {
        let file = self.open_ledger(OpenOptions::new().read(true)).ok()?;
        _ = file.lock_shared();
        read(&file)
    }

    /// Applies `change` to the ledger, under a lock, since other runs may be doing the same. If
    /// there is no valid ledger yet, `first` supplies the initial one.
    pub fn settle(
        &self,
        first: impl FnOnce() -> Ledger,
        change: impl FnOnce(&mut Ledger),
    ) -> io::Result<()> {
        let file = self.open_ledger(OpenOptions::new().read(true).write(true).create(true))?;
        // Some file systems have no locks.
        _ = file.lock();
        let before = read(&file);
        let mut ledger = before.clone().unwrap_or_else(first);
        change(&mut ledger);
        if before.as_ref() == Some(&ledger) {
            return Ok(());
        }
        file.set_len(0)?;
        file.write_all_at(&serde_json::to_vec(&ledger)?, 0)
    }

    /// Opens the ledger, unless it is not a regular file. An untrusted project could have a link or
    /// a named pipe there.
    fn open_ledger(&self, options: &OpenOptions) -> io::Result<File> {
        let folder = self.open()?;
        if folder.symlink_metadata(NAME).is_ok_and(|file| !file.is_file()) {
            return Err(io::ErrorKind::InvalidData.into());
        }
        Ok(folder.open_with(NAME, options)?.into_std())
    }
}

fn read(file: &File) -> Option<Ledger> {
    let text = io::read_to_string(file.take(MOST_BYTES)).ok()?;
    serde_json::from_str(&text).ok()
}
