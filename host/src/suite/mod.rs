//! The test files of a run: finding them, choosing among them, and running them side by side.

mod advice;
mod discovery;
mod jobs;
mod kind;
mod program;
mod retry;
mod selection;
pub mod shard;
mod update;

use std::path::PathBuf;

pub use discovery::discover;
pub use jobs::{Jobs, Schedule, preload};
use kind::Kind;
pub use program::Harness;
pub use selection::Selection;

/// A test file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    /// As reports show it: relative to the project root, if it is inside.
    pub name: String,
    /// Absolute, with no links among its folders.
    pub path: PathBuf,
    kind: Kind,
    /// Where it leads, if it was found in a folder and is a link out of that folder.
    link: Option<PathBuf>,
}
