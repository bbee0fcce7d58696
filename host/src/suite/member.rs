//! A test file of the run.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::kind::Kind;
use super::target::Pick;
use crate::hub::test_id;
use crate::limits::Limits;
use crate::program::ProgramFile;
use crate::testing::TestSet;

#[derive(Clone, Debug)]
pub struct Member {
    /// The file's name in reports: relative to the project root, if it is inside the project.
    pub name: String,
    /// Absolute, with no links among its folders.
    pub path: PathBuf,
    /// If set, only these tests may run. The filters still apply.
    pub only: Option<TestSet>,
    pub kind: Kind,
    /// The tests that the command line names. Empty if it names the whole file.
    pub picks: Vec<Pick>,
    /// Whether the file runs only because a filter may match a test that could not be listed.
    pub is_doubtful: bool,
    /// The file's target, if a search found it and it is a link out of both the project and the
    /// searched folder.
    pub link: Option<PathBuf>,
    /// The folder whose search found the file, or `None` if the user named the file.
    pub searched: Option<Arc<Path>>,
}

impl Member {
    /// The id of one of its tests.
    pub fn id(&self, test: &str) -> String {
        test_id(&self.name, test)
    }

    pub fn as_program<'a>(&'a self, limits: &'a Limits) -> ProgramFile<'a> {
        let Self { name, path, only, searched, .. } = self;
        ProgramFile { name, path, only: only.as_ref(), searched: searched.as_deref(), limits }
    }

    /// Narrows the tests to run to those among `tests`. Returns whether any is left.
    pub fn restrict(&mut self, mut tests: TestSet) -> bool {
        if let Some(only) = &self.only {
            tests.retain(|test| only.contains(test));
        }
        !self.only.insert(tests).is_empty()
    }
}
