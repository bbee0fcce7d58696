//! What is remembered of a file after it has run.

use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Verdict {
    pub passed: bool,
    /// Whether none of its tests was left out.
    pub is_whole: bool,
    /// Whether any of its tests ran.
    pub has_chosen_test: bool,
    /// For isolated tests: whether each passed, or `None` if it was left out. This is empty
    /// if anything else failed the file.
    pub tests: BTreeMap<String, Option<bool>>,
    /// The file's name, or the ids of its tests, that passed only when tried again.
    pub flaky: Vec<String>,
}
