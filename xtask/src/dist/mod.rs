//! The files of a release: the binary in an archive, in a wheel and in an npm package.

mod action;
mod archive;
mod carried;
mod checksums;
mod notices;
mod npm;
mod payload;
mod platform;
mod stdout;
mod trial;
mod wheel;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::shell::{cargo, fresh_folder, run};
use crate::system;
use payload::Payload;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const LICENSE: &str = env!("CARGO_PKG_LICENSE");
const SUMMARY: &str = "Tests command-line programs, in a sandbox";

/// Builds the binary of a release, and packages it.
pub fn build() -> Result<()> {
    let binary = binary()?;
    carried::check(&binary)?;
    package(&binary)
}

/// Builds the binary of a release, which carries the bundled plugins as native code.
pub fn binary() -> Result<PathBuf> {
    run(cargo().args(["build", "--locked", "--profile=distributed", "--features=precompiled"]))?;
    Ok(std::path::absolute("target/distributed/provebox")?)
}

/// Packages a binary into `target/dist`. Then installs each package, and runs a suite with it.
pub fn package(binary: &Path) -> Result<()> {
    system::require(system::PACKAGING_PROGRAMS)?;
    let work = fresh_folder("packaging")?;
    let payload = Payload::gather(binary, &work.join("payload"))?;

    let dist = fresh_folder("dist")?;
    let archive = archive::pack(&payload, &work, &dist)?;
    let wheel = wheel::pack(&payload, &work, &dist)?;
    let npm = npm::pack(&payload, &work, &dist)?;
    checksums::write(&dist, &[&archive, &wheel, &npm])?;

    checksums::verify(&dist)?;
    trial::check(&archive, archive::install, &payload)?;
    trial::check(&wheel, wheel::install, &payload)?;
    trial::check(&npm, npm::install, &payload)?;
    action::check(&payload.binary, &dist)?;

    for package in [archive, wheel, npm] {
        eprintln!("{:>9}  {}", fs::metadata(&package)?.len(), package.display());
    }
    Ok(())
}
