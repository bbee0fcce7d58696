//! `SHA256SUMS`, in the format of `sha256sum`.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use sha2::{Digest, Sha256};

use crate::shell::run;

const FILE: &str = "SHA256SUMS";

/// Lists the checksums of packages that are in `dist`.
pub fn write(dist: &Path, packages: &[&Path]) -> Result<()> {
    let line = |package: &&Path| {
        let hash = Sha256::digest(fs::read(package)?);
        Ok(format!("{hash:x}  {}\n", package.strip_prefix(dist)?.display()))
    };
    Ok(fs::write(dist.join(FILE), packages.iter().map(line).collect::<Result<String>>()?)?)
}

/// Checks the list as a user would.
pub fn verify(dist: &Path) -> Result<()> {
    run(Command::new("shasum").args(["-a", "256", "--check", "--strict", FILE]).current_dir(dist))
}
