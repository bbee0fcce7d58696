//! `.provebox/failed.json`: the files that `--failed` has yet to see pass.
//!
//! The logs cannot tell that. Only the latest are kept, and a file that passes under a filter
//! may have left its failing test out.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;

use cap_std::fs::OpenOptions;
use serde::{Deserialize, Serialize};

use super::Store;

const NAME: &str = "failed.json";
/// Far more than the names of any suite.
const MOST_BYTES: u64 = 64 << 20;

pub type Names = BTreeSet<String>;

#[derive(Serialize, Deserialize)]
struct Ledger {
    files: Names,
}

impl Store {
    /// `None` if there is no ledger, or it is damaged.
    pub fn outstanding(&self) -> Option<Names> {
        let file = self.open_ledger(OpenOptions::new().read(true)).ok()?;
        _ = file.lock_shared();
        read(&file)
    }

    /// Changes the ledger, which starts as `first` gives it. Other runs may be doing the same.
    pub fn settle(
        &self,
        first: impl FnOnce() -> Names,
        change: impl FnOnce(&mut Names),
    ) -> io::Result<()> {
        let file = self.open_ledger(OpenOptions::new().read(true).write(true).create(true))?;
        // Some file systems have no locks.
        _ = file.lock();
        let before = read(&file);
        let mut files = before.clone().unwrap_or_else(first);
        change(&mut files);
        if before.as_ref() == Some(&files) {
            return Ok(());
        }
        file.set_len(0)?;
        file.write_all_at(&serde_json::to_vec(&Ledger { files })?, 0)
    }

    /// A stranger's project may have anything by this name.
    fn open_ledger(&self, options: &OpenOptions) -> io::Result<File> {
        let folder = self.open()?;
        if folder.symlink_metadata(NAME).is_ok_and(|file| !file.is_file()) {
            return Err(io::ErrorKind::InvalidData.into());
        }
        Ok(folder.open_with(NAME, options)?.into_std())
    }
}

fn read(file: &File) -> Option<Names> {
    let text = io::read_to_string(file.take(MOST_BYTES)).ok()?;
    serde_json::from_str(&text).ok().map(|ledger: Ledger| ledger.files)
}
