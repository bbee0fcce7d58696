//! `.provebox/`, where each run leaves its event log.

mod ledger;

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use cap_std::ambient_authority;
use cap_std::fs::{Dir, OpenOptions};

pub use ledger::Ledger;

pub const FOLDER: &str = ".provebox";
/// The most logs kept.
const KEPT: usize = 20;
const PREFIX: &str = "run-";
const SUFFIX: &str = ".jsonl";

pub struct Store {
    path: PathBuf,
}

impl Store {
    pub fn of(root: &Path) -> Self {
        Self { path: root.join(FOLDER) }
    }

    /// The logs, newest first.
    pub fn logs(&self) -> Vec<PathBuf> {
        let entries =
            self.open().and_then(|folder| folder.entries()).into_iter().flatten().flatten();
        let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
        let mut names: Vec<_> =
            files.filter_map(|entry| entry.file_name().into_string().ok()).collect();
        names.retain(|name| name.starts_with(PREFIX) && name.ends_with(SUFFIX));
        names.sort();
        names.into_iter().rev().map(|name| self.path.join(name)).collect()
    }

    /// Makes the log of a run that began at this time, and removes the oldest.
    pub fn create_log(&self, stamp: f64) -> io::Result<File> {
        _ = std::fs::create_dir(&self.path);
        let folder = self.open()?;
        let create = |name: &str| {
            folder
                .open_with(name, OpenOptions::new().write(true).create_new(true))
                .map(cap_std::fs::File::into_std)
        };
        if let Ok(mut ignore) = create(".gitignore") {
            io::Write::write_all(&mut ignore, b"*\n")?;
        }
        for old in self.logs().iter().skip(KEPT - 1).filter_map(|path| path.file_name()) {
            _ = folder.remove_file(old);
        }
        create(&format!("{PREFIX}{stamp:017.6}-{}{SUFFIX}", std::process::id()))
    }

    /// Opens `.provebox/`, unless it is a symbolic link. An untrusted project could use one to make
    /// the host write elsewhere.
    fn open(&self) -> io::Result<Dir> {
        if self.path.is_symlink() {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        Dir::open_ambient_dir(&self.path, ambient_authority())
    }
}
