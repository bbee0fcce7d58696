//! The Python wheel.
//!
//! The binary is one of its scripts, which installers copy to `bin/` as they are, so no Python
//! starts with it. The wheel has no module: `import provebox` belongs to the package `provebox-sdk`.

mod tag;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::payload::{Payload, README, write};
use super::{LICENSE, SUMMARY, VERSION};
use crate::python;
use crate::shell::run;

/// Lays the wheel's files out under `work`, packs them into `dist`, and gives the wheel's path.
pub fn pack(payload: &Payload, work: &Path, dist: &Path) -> Result<PathBuf> {
    let name = format!("provebox-{VERSION}");
    let tag = format!("py3-none-{}", tag::of(&payload.binary, payload.platform)?);
    let root = work.join("wheel");
    payload.put_binary(&root.join(format!("{name}.data/scripts")))?;

    let info = root.join(format!("{name}.dist-info"));
    payload.put_licences(&info.join("licenses"))?;
    write(&info.join("METADATA"), &metadata(payload))?;
    write(
        &info.join("WHEEL"),
        &format!("Wheel-Version: 1.0\nGenerator: xtask\nRoot-Is-Purelib: false\nTag: {tag}\n"),
    )?;

    // This adds RECORD, the list of the files and their hashes.
    run(python::wheel()?.arg("pack").arg(root).arg("--dest-dir").arg(dist))?;
    Ok(dist.join(format!("{name}-{tag}.whl")))
}

fn metadata(payload: &Payload) -> String {
    let files: String =
        payload.licences.iter().map(|(name, _)| format!("License-File: {name}\n")).collect();
    format!(
        "Metadata-Version: 2.4\n\
         Name: provebox\n\
         Version: {VERSION}\n\
         Summary: {SUMMARY}\n\
         License-Expression: {LICENSE}\n\
         {files}\
         Description-Content-Type: text/markdown\n\
         \n\
         {README}"
    )
}

/// Installs a wheel into a new virtual environment, and gives the path of the command.
pub fn install(wheel: &Path, place: &Path) -> Result<PathBuf> {
    run(Command::new("python3").args(["-m", "venv"]).arg(place))?;
    run(Command::new(place.join("bin/pip"))
        .args(["--isolated", "--quiet", "--disable-pip-version-check", "install", "--no-index"])
        .arg(wheel))?;
    Ok(place.join("bin/provebox"))
}
