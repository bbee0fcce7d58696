//! Files that share a set-up, and are therefore run by one process, in one room.
//!
//! The job of the first file to start runs that process. Each file then takes its own part of the
//! output.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::dialect::{Dialect, Part, ProgramFile, SharedSetup};
use crate::lock::lock;

/// The batches of a run. Each has more than one file.
pub struct Batches(Vec<Batch>);

struct Batch {
    setup: Box<dyn SharedSetup>,
    files: Vec<PathBuf>,
    /// Each file's part of the output, until that file takes it. `None` until the batch has run.
    parts: Mutex<Option<BTreeMap<PathBuf, Part>>>,
}

impl Batches {
    pub fn of<'a>(programs: impl Iterator<Item = (&'a dyn Dialect, ProgramFile<'a>)>) -> Self {
        let mut batches = BTreeMap::new();
        for (dialect, file) in programs.filter(|(_, file)| file.only.is_none()) {
            let Some(setup) = dialect.shared_setup(file) else { continue };
            let entry = batches.entry(setup.path().to_owned());
            let batch = entry.or_insert(Batch { setup, files: Vec::new(), parts: None.into() });
            batch.files.push(file.path.into());
        }
        Self(batches.into_values().filter(|batch| batch.files.len() > 1).collect())
    }

    /// Takes this file's part of its batch's output. If the batch has not run yet, `run` is called
    /// with the command for it. Returns `None` if the file must run alone: it is in no batch, or is
    /// being retried.
    pub(super) fn take(
        &self,
        file: &Path,
        run: impl FnOnce(Vec<OsString>) -> Part,
    ) -> Option<Part> {
        let has_file = |batch: &&Batch| batch.files.iter().any(|own| own == file);
        let Batch { setup, files, parts } = self.0.iter().find(has_file)?;
        lock(parts)
            .get_or_insert_with(|| setup.split(&run(setup.command(files)), files))
            .remove(file)
    }
}
