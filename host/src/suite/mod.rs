//! The test files of a run: finding them, choosing among them, and running them side by side.

mod advice;
mod bats;
mod discovery;
mod harness;
mod jobs;
mod kind;
mod program;
mod retry;
mod selection;
pub mod shard;
mod update;

use std::path::PathBuf;

pub use bats::Suites;
pub use discovery::discover;
pub use harness::Harness;
pub use jobs::{Jobs, Schedule, preload};
use kind::Kind;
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
    /// The `setup_suite.bash` of a bats file.
    setup: Option<PathBuf>,
}

impl Member {
    /// Whether a filter or a tag may leave some of its tests out.
    pub fn is_divisible(&self) -> bool {
        self.kind.origin() == crate::policy::Origin::Provebox
    }
}
