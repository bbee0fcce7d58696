//! Testing the scripts of the GitHub action on the files of a release.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::tempdir;

use crate::shell::run;

/// Runs the transcripts in `packaging/tests` with `binary`, on the release in `dist`.
pub fn check(binary: &Path, dist: &Path) -> Result<()> {
    let cache = tempdir()?;
    // The action starts a provebox of its own, whose sandbox cannot be made inside another.
    run(Command::new(binary)
        .args(["run", "--trust", "packaging/tests"])
        .env("RELEASE", dist)
        .env("PROVEBOX_CACHE", cache.path()))
    .context("the GitHub action does not work")
}
