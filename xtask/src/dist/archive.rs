//! The release archive. It is laid out as a prefix, so it can be unpacked over `~/.local`.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::VERSION;
use super::payload::{Payload, README, write};
use super::platform::Os;
use super::stdout::read;
use crate::shell::run;

/// Each file that the binary prints, and the arguments for it.
const PRINTED: &[(&str, &[&str])] = &[
    ("share/man/man1/provebox.1", &["man"]),
    ("share/bash-completion/completions/provebox", &["completions", "bash"]),
    ("share/elvish/lib/provebox.elv", &["completions", "elvish"]),
    ("share/fish/vendor_completions.d/provebox.fish", &["completions", "fish"]),
    ("share/zsh/site-functions/_provebox", &["completions", "zsh"]),
    ("share/provebox/provebox.ps1", &["completions", "powershell"]),
    ("share/provebox/schemas/config.json", &["schema", "config"]),
    ("share/provebox/schemas/test.json", &["schema", "test"]),
];

/// Lays the archive's files out under `work`, packs them into `dist`, and gives the archive's path.
pub fn pack(payload: &Payload, work: &Path, dist: &Path) -> Result<PathBuf> {
    let name = format!("provebox-{VERSION}-{}", payload.platform.triple());
    let prefix = work.join(&name);
    payload.put_binary(&prefix.join("bin"))?;
    payload.put_licences(&prefix.join("share/doc/provebox"))?;
    write(&prefix.join("share/doc/provebox/README.md"), README)?;
    for (path, args) in PRINTED {
        write(&prefix.join(path), &read(Command::new(&payload.binary).args(*args))?)?;
    }

    let archive = dist.join(format!("{name}.tar.gz"));
    let mut tar = Command::new("tar");
    tar.arg("-czf").arg(&archive).args(["--numeric-owner", "--no-xattrs"]);
    // When root unpacks the archive, the files must not go to whoever has the builder's user id.
    tar.args(match payload.platform.os {
        Os::Linux => ["--owner=0", "--group=0"].as_slice(),
        Os::Mac => &["--uid=0", "--gid=0", "--no-mac-metadata"],
    });
    run(tar.arg(name).current_dir(work))?;
    Ok(archive)
}

/// Unpacks an archive in an empty folder, and gives the path of the command.
pub fn install(archive: &Path, place: &Path) -> Result<PathBuf> {
    run(Command::new("tar")
        .arg("-xzf")
        .arg(archive)
        .args(["--strip-components=1", "-C"])
        .arg(place))?;
    Ok(place.join("bin/provebox"))
}
