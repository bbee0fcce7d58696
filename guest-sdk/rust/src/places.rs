//! Where the current test file lives. `std::fs` and commands see the same paths.

use std::path::{Path, PathBuf};

use crate::raw;

/// The absolute path of something in the project, which is readable.
pub fn project(path: impl AsRef<Path>) -> PathBuf {
    Path::new(&raw::places::project()).join(path).components().collect()
}

/// This file's scratch folder, which is writable. Relative paths start here.
pub fn scratch() -> PathBuf {
    raw::places::scratch().into()
}

/// The absolute path of something beside the test file.
pub fn beside_test(path: impl AsRef<Path>) -> PathBuf {
    PathBuf::from(raw::places::test_file()).with_file_name(path.as_ref())
}

/// The test file's path as reports show it.
pub fn test_name() -> String {
    raw::places::test_name()
}
