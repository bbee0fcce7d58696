//! The npm package.
//!
//! Its `bin` is the binary itself, so no Node starts with it. One package for all systems would
//! need a launcher or an install script to choose a binary. So each system has a package of its
//! own, and a project that lists them all as `optionalDependencies` gets the one that fits.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use serde_json::json;

use super::payload::{Payload, README, write};
use super::platform::{Cpu, Os};
use super::{LICENSE, SUMMARY, VERSION};
use crate::shell::run;

/// Lays the package's files out under `work`, packs them into `dist`, and gives the package's path.
pub fn pack(payload: &Payload, work: &Path, dist: &Path) -> Result<PathBuf> {
    let (os, libc) = match payload.platform.os {
        Os::Linux => ("linux", Some("glibc")),
        Os::Mac => ("darwin", None),
    };
    let cpu = match payload.platform.cpu {
        Cpu::X86_64 => "x64",
        Cpu::Arm64 => "arm64",
    };
    let name = format!("provebox-{os}-{cpu}");
    let mut manifest = json!({
        "name": name,
        "version": VERSION,
        "description": SUMMARY,
        "license": LICENSE,
        "bin": { "provebox": "bin/provebox" },
        "os": [os],
        "cpu": [cpu],
        // Yarn would otherwise keep the binary in a zip file, where it cannot be executed.
        "preferUnplugged": true,
    });
    if let Some(libc) = libc {
        manifest["libc"] = json!([libc]);
    }

    let root = work.join("npm");
    payload.put_binary(&root.join("bin"))?;
    payload.put_licences(&root)?;
    write(&root.join("README.md"), README)?;
    write(&root.join("package.json"), &format!("{manifest:#}\n"))?;
    run(npm(&root, work).args(["pack", "--pack-destination"]).arg(dist))?;
    Ok(dist.join(format!("{name}-{VERSION}.tgz")))
}

/// Installs a package into a new project, and gives the path of the command.
pub fn install(package: &Path, place: &Path) -> Result<PathBuf> {
    write(&place.join("package.json"), "{}\n")?;
    run(npm(place, place).args(["install", "--ignore-scripts", "--no-audit"]).arg(package))?;
    Ok(place.join("node_modules/.bin/provebox"))
}

/// npm copies each package that it sees into its cache, which is therefore put in `scratch`.
fn npm(project: &Path, scratch: &Path) -> Command {
    let mut npm = Command::new("npm");
    npm.args(["--offline", "--no-update-notifier", "--loglevel=error", "--cache"]);
    npm.arg(scratch.join("npm-cache")).current_dir(project);
    npm
}
