//! Installing a package outside the checkout, and running a suite with what it installed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::tempdir;

use super::payload::{Payload, write};

const TEST: &str = r#"
[[test]]
name = "sorts"
args = ["sort"]
stdin = "pear\napple\n"
"#;
/// The stdout that the test expects, and the exit status and summary that provebox must then give.
const OUTCOMES: [(&str, i32, &str); 2] =
    [("apple\npear\n", 0, "PASSED  1 file"), ("pear\napple\n", 1, "FAILED  1 file")];

/// Installs a package in an empty folder, and gives the path of the command.
type Install = fn(package: &Path, place: &Path) -> Result<PathBuf>;

/// Demands that a package installs the binary itself, which passes and fails the right tests.
pub fn check(package: &Path, install: Install, payload: &Payload) -> Result<()> {
    let trial = || {
        let place = tempdir()?;
        let command = install(package, place.path())?;
        let installed = fs::read(&command).with_context(|| command.display().to_string())?;
        ensure!(installed == fs::read(&payload.binary)?, "{} is not the binary", command.display());
        run_suite(&command)
    };
    trial().with_context(|| format!("{} does not work", package.display()))
}

fn run_suite(command: &Path) -> Result<()> {
    let (project, cache) = (tempdir()?, tempdir()?);
    for (expected, status, summary) in OUTCOMES {
        write(&project.path().join("t/sort.test.toml"), &format!("{TEST}stdout = {expected:?}\n"))?;
        let mut provebox = Command::new(command);
        provebox.args(["run", "--format=pretty"]).env("PROVEBOX_CACHE", cache.path());
        let output = provebox.current_dir(&project).output().context("cannot start provebox")?;
        let report = String::from_utf8_lossy(&output.stdout);
        ensure!(
            output.status.code() == Some(status) && report.contains(summary),
            "expected `{summary}` and exit status {status}, but got {}:\n{report}{}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
    }
    Ok(())
}
