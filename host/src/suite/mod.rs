//! The test files of a run: finding them, and running them side by side.

mod discovery;
mod jobs;

use std::path::{Path, PathBuf};

pub use discovery::discover;
pub use jobs::run;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// A bundled runner is given its text.
    Text(&'static str),
    Component,
    /// A test all the same, so it fails rather than being passed over.
    Unsupported(&'static str),
}

impl Kind {
    const ENDINGS: &[(&str, Self)] = &[
        (".test.toml", Self::Text("toml")),
        (".test.wasm", Self::Component),
        (".test.js", Self::Text("js")),
        (".test.mjs", Self::Text("js")),
        (".test.md", Self::Unsupported("Markdown tests")),
        (".t", Self::Unsupported("TAP programs or transcripts")),
        (".bats", Self::Unsupported("TAP programs")),
    ];

    /// The kind of a file that was found in a folder.
    fn of_found(path: &Path) -> Option<Self> {
        let name = path.as_os_str().as_encoded_bytes();
        Self::ENDINGS
            .iter()
            .find(|(ending, _)| name.ends_with(ending.as_bytes()))
            .map(|&(_, kind)| kind)
    }

    /// The kind of a file that the user named.
    fn of_named(path: &Path) -> Option<Self> {
        Self::of_found(path).or_else(|| (path.extension()? == "wasm").then_some(Self::Component))
    }
}
