//! A test file of the run.

use std::path::PathBuf;

use super::kind::Kind;
use super::target::Pick;
use crate::hub::test_id;
use crate::testing::TestSet;

#[derive(Clone, Debug)]
pub struct Member {
    /// The file's name in reports: relative to the project root, if it is inside the project.
    pub name: String,
    /// Absolute, with no links among its folders.
    pub path: PathBuf,
    /// If set, only these tests may run. The filters still apply.
    pub only: Option<TestSet>,
    pub(super) kind: Kind,
    /// The tests that the command line names. Empty if it names the whole file.
    pub(super) picks: Vec<Pick>,
    /// Whether the file runs only because a filter may match a test that could not be listed.
    pub is_doubtful: bool,
    /// The file's target, if a search found it and it is a link out of both the project and the
    /// searched folder.
    pub(super) link: Option<PathBuf>,
    /// The `setup_suite.bash` of a bats file.
    pub(super) setup: Option<PathBuf>,
}

impl Member {
    /// The id of one of its tests.
    pub fn id(&self, test: &str) -> String {
        test_id(&self.name, test)
    }

    /// Narrows the tests to run to those among `tests`. Returns whether any is left.
    pub fn restrict(&mut self, mut tests: TestSet) -> bool {
        if let Some(only) = &self.only {
            tests.retain(|test| only.contains(test));
        }
        !self.only.insert(tests).is_empty()
    }
}
