//! A test file of the run.

use std::path::PathBuf;

use super::kind::Kind;
use super::target::Pick;
use crate::hub::test_id;
use crate::testing::TestSet;

#[derive(Clone, Debug)]
pub struct Member {
    /// As reports show it: relative to the project root, if it is inside.
    pub name: String,
    /// Absolute, with no links among its folders.
    pub path: PathBuf,
    /// The tests to run, if not all that the filters choose.
    pub only: Option<TestSet>,
    pub(super) kind: Kind,
    /// The tests that the command line names. With none, it names the whole file.
    pub(super) picks: Vec<Pick>,
    /// Whether it runs only because a filter may match a test that could not be listed.
    pub is_doubtful: bool,
    /// Where it leads, if it was found in a folder and is a link out of that folder.
    pub(super) link: Option<PathBuf>,
    /// The `setup_suite.bash` of a bats file.
    pub(super) setup: Option<PathBuf>,
}

impl Member {
    /// The id of one of its tests.
    pub fn id(&self, test: &str) -> String {
        test_id(&self.name, test)
    }

    /// Leaves out every test but these. Tells whether any is left.
    pub fn restrict(&mut self, mut tests: TestSet) -> bool {
        if let Some(only) = &self.only {
            tests.retain(|test| only.contains(test));
        }
        !self.only.insert(tests).is_empty()
    }
}
