//! Checks that the published crates are whole without the repository around them.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{cargo, run};

const HOST: &str = "provebox";
const PUBLISHED: [&str; 7] = [
    "provebox-text",
    "provebox-values",
    "provebox-facets",
    "provebox-sdk",
    "provebox-test",
    "provebox-sandbox",
    HOST,
];
/// The most that the registry takes of one crate.
const MOST_BYTES: u64 = 10_000_000;

/// Packages every published crate, and runs a suite with the binary built from the archives.
pub fn check() -> Result<()> {
    // Cargo builds each package from its archive, which leaves that binary in `target/debug`.
    run(package(&PUBLISHED).arg("--locked"))?;
    demand_room(host_archive_size()?)?;
    let binary = std::path::absolute("target/debug/provebox")?;

    let project = std::env::temp_dir().join(format!("provebox-package-{}", std::process::id()));
    fs::create_dir(&project)?;
    let result = ["init", "run"]
        .into_iter()
        .try_for_each(|word| run(Command::new(&binary).arg(word).current_dir(&project)));
    fs::remove_dir_all(project)?;
    result
}

/// Checks the size of the host's archive, without building anything or asking the registry.
pub fn check_size() -> Result<()> {
    run(package(&[HOST]).args(["--quiet", "--no-verify", "--exclude-lockfile"]))?;
    // The archive's own lock file would be a compressed part of this one.
    demand_room(host_archive_size()? + fs::metadata("Cargo.lock")?.len())
}

fn package(names: &[&str]) -> Command {
    let mut cargo = cargo();
    cargo.args(["package", "--allow-dirty", "--target-dir=target"]);
    cargo.args(names.iter().map(|name| format!("--package={name}")));
    cargo
}

fn host_archive_size() -> Result<u64> {
    let archive = format!("target/package/{HOST}-{}.crate", env!("CARGO_PKG_VERSION"));
    Ok(fs::metadata(&archive).context(archive)?.len())
}

fn demand_room(bytes: u64) -> Result<()> {
    ensure!(
        bytes <= MOST_BYTES,
        "the packaged crate takes {bytes} bytes; the limit is {MOST_BYTES}"
    );
    eprintln!("The packaged crate takes {bytes} of the {MOST_BYTES} bytes allowed.");
    Ok(())
}
