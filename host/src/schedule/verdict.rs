//! What is remembered of a file after it has run.

use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Verdict {
    pub passed: bool,
    /// Whether none of its tests was left out.
    pub is_whole: bool,
    /// Whether any of its tests ran.
    pub has_chosen_test: bool,
    /// For isolated tests: whether each passed, or `None` if it was not run. Empty if something
    /// other than these tests failed the file.
    pub tests: BTreeMap<String, Option<bool>>,
    /// What passed only on a retry: the file's name, or the ids of its tests.
    pub flaky: Vec<String>,
}
