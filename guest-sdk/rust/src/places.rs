//! Where the current test file lives. `std::fs` and commands see the same paths.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::raw;
pub use crate::raw::snapshots::{Entry, Kind};

/// The absolute path of something in the project, which is readable.
pub fn project(path: impl AsRef<Path>) -> PathBuf {
    Path::new(&raw::places::project()).join(path).components().collect()
}

/// This file's scratch folder, which is writable. A test's relative paths start here.
pub fn scratch() -> PathBuf {
    raw::places::scratch().into()
}

/// The absolute path of the test file.
pub fn test_file() -> PathBuf {
    raw::places::test_file().into()
}

/// The absolute path of something beside the test file.
pub fn beside_test(path: impl AsRef<Path>) -> PathBuf {
    test_file().with_file_name(path.as_ref())
}

/// The test file's path as reports show it.
pub fn test_name() -> String {
    raw::places::test_name()
}

/// Reads a file by its absolute path. Unlike `std::fs::read`, this follows an
/// absolute link, and a link or `..` from one readable folder into another.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    fs::read(path).or_else(|error| fs::read(resolve(path).ok_or(error)?))
}

/// An absolute path without its links and `..`, if it exists and may be read.
pub fn resolve(path: &Path) -> Option<PathBuf> {
    raw::places::resolve(path.to_str()?).map(PathBuf::from)
}

/// The file that a JavaScript module means by a package's name, or why there is none.
pub fn find_package(importer: &Path, specifier: &str) -> Result<PathBuf, String> {
    raw::places::find_package(&importer.to_string_lossy(), specifier).map(PathBuf::from)
}

/// All that a folder holds, at any depth, given its absolute path. No link in it is followed.
pub fn entries(folder: &Path) -> Result<Vec<Entry>, String> {
    raw::snapshots::entries(&folder.to_string_lossy())
}

/// A file error in words; `None` if it was the sandbox that refused.
pub fn plain_reason(error: &io::Error) -> Option<String> {
    use io::ErrorKind::{AlreadyExists, IsADirectory, NotADirectory, NotFound, StorageFull};

    let is_plain = matches!(
        error.kind(),
        AlreadyExists | IsADirectory | NotADirectory | NotFound | StorageFull
    );
    is_plain.then(|| error.kind().to_string().replace("entity", "file"))
}
