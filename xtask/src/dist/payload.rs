//! What every package carries: the stripped binary, and the documents that must go with it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::platform::Platform;
use super::stdout::read;
use super::{VERSION, notices};
use crate::shell::run;

/// The page that a registry shows for a package.
pub const README: &str = include_str!("../../../packaging/package-readme.md");

pub struct Payload {
    pub binary: PathBuf,
    pub platform: Platform,
    /// The file name and the text of the project's licences, and of the third parties' notices.
    pub licences: Vec<(&'static str, String)>,
}

impl Payload {
    /// Puts a stripped copy of the binary in `folder`.
    pub fn gather(original: &Path, folder: &Path) -> Result<Self> {
        let binary = folder.join("provebox");
        copy(original, &binary)?;
        run(Command::new("strip").arg(&binary))?;

        let version = read(Command::new(&binary).arg("--version"))?;
        let (found, wanted) = (version.trim(), format!("provebox {VERSION}"));
        ensure!(found == wanted, "{} is `{found}`, not `{wanted}`", original.display());

        let mut licences = notices::collect()?;
        for name in ["LICENSE-APACHE", "LICENSE-MIT"] {
            licences.push((name, fs::read_to_string(name).context(name)?));
        }
        Ok(Self { binary, platform: Platform::current()?, licences })
    }

    /// Copies the binary into a folder.
    pub fn put_binary(&self, folder: &Path) -> Result<()> {
        copy(&self.binary, &folder.join("provebox"))
    }

    /// Writes the licences and notices into a folder.
    pub fn put_licences(&self, folder: &Path) -> Result<()> {
        self.licences.iter().try_for_each(|(name, text)| write(&folder.join(name), text))
    }
}

/// Writes a file, and makes the folders above it.
pub fn write(path: &Path, text: &str) -> Result<()> {
    make_parent(path)?;
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    make_parent(to)?;
    fs::copy(from, to).with_context(|| format!("cannot copy {}", from.display()))?;
    Ok(())
}

fn make_parent(path: &Path) -> Result<()> {
    Ok(path.parent().map_or(Ok(()), fs::create_dir_all)?)
}
