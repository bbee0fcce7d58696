//! The variables that make the programs under test record their coverage in one folder.
//!
//! Each room has its own PID namespace, so a pid does not make a file's name unique. So the names
//! also hold a serial number for each command.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cap_std::fs::Dir;

#[derive(Debug)]
pub struct Coverage {
    folder: PathBuf,
    /// A random prefix that tells this run's files from those of other runs.
    run: String,
    commands: AtomicU64,
}

impl Coverage {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.into(),
            run: format!("{:08x}", fastrand::u32(..)),
            commands: 1.into(),
        }
    }

    /// The variables for one more command.
    pub fn variables(&self) -> [(OsString, OsString); 4] {
        let command = format!("{}-{}", self.run, self.commands.fetch_add(1, Relaxed));
        [
            ("LLVM_PROFILE_FILE", self.folder.join(format!("{command}-%p-%m.profraw"))),
            // Go needs no serial number: it puts the time, in nanoseconds, in each file's name.
            ("GOCOVERDIR", self.folder.clone()),
            ("NODE_V8_COVERAGE", self.folder.join(format!(".node-{command}"))),
            ("COVERAGE_FILE", self.folder.join(format!(".coverage.{command}"))),
        ]
        .map(|(name, path)| (name.into(), path.into()))
    }

    /// Moves Node's files up into the coverage folder. Node chooses the names of its files, so each
    /// command was given a subfolder, but Node's coverage tools read only one folder.
    pub fn gather(&self) -> io::Result<()> {
        let top = Dir::open_ambient_dir(&self.folder, cap_std::ambient_authority())?;
        let names = |folder: &Dir| -> io::Result<Vec<String>> {
            folder.entries()?.map(|entry| Ok(entry?.file_name().to_string_lossy().into())).collect()
        };
        for name in names(&top)? {
            let Some(command) = name.strip_prefix(".node-").filter(|it| it.starts_with(&self.run))
            else {
                continue;
            };
            let folder = top.open_dir(&name)?;
            for file in names(&folder)? {
                let stem = file.strip_suffix(".json").unwrap_or(&file);
                folder.rename(&file, &top, format!("{stem}-{command}.json"))?;
            }
            top.remove_dir(name)?;
        }
        Ok(())
    }
}
