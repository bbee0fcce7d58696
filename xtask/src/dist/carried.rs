//! Proving that the native code which a binary carries does load.
//!
//! If it did not, provebox would compile each plugin instead, and only be slower.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use tempfile::tempdir;

use super::stdout::read;
use crate::bundle::PLUGINS;

/// Has the binary load each bundled plugin with an empty cache, which a compile would fill.
pub fn check(binary: &Path) -> Result<()> {
    let cache = tempdir()?;
    let report = read(Command::new(binary).arg("doctor").env("PROVEBOX_CACHE", cache.path()))?;
    let wanted = format!("All {} bundled plugins load as native code", PLUGINS.len());
    ensure!(report.contains(&wanted), "expected `{wanted}` from `provebox doctor`:\n{report}");

    let examples = ["run", "examples", "--format=pretty"];
    read(Command::new(binary).args(examples).env("PROVEBOX_CACHE", cache.path()))?;
    let compiled = fs::read_dir(cache.path())?.count();
    ensure!(compiled == 0, "{} compiled {compiled} plugins that it carries", binary.display());
    Ok(())
}
