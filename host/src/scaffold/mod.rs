//! New projects and plugins, from the files that `shipped.txt` lists.

mod plugin;
mod templates;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use plugin::{Language, Name, NewPlugin, Role};

use crate::text::reason;

#[derive(Debug, thiserror::Error)]
pub enum ScaffoldError {
    #[error("{} already exists, so nothing was written", .0.display())]
    Exists(PathBuf),
    #[error("the SDK for `--lang {0}` cannot make a runner; use `--lang js` or `--lang rust`")]
    NoRunners(String),
    #[error("cannot write {}: {}", .0.display(), reason(.1))]
    Unwritable(PathBuf, io::Error),
}

/// Files to be written, with their text.
pub struct Scaffold(Vec<(PathBuf, String)>);

impl Scaffold {
    /// A small project whose tests pass.
    pub fn project() -> Self {
        Self(templates::under("project").map(|(path, text)| (path.into(), text.into())).collect())
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|(path, _)| path.as_path())
    }

    /// Writes the files, unless one of them exists.
    pub fn write(&self) -> Result<(), ScaffoldError> {
        self.paths().try_for_each(demand_vacant)?;
        self.0.iter().try_for_each(|(path, text)| {
            create(path, text).map_err(|error| ScaffoldError::Unwritable(path.clone(), error))
        })
    }
}

/// A broken link is in the way too.
fn demand_vacant(path: &Path) -> Result<(), ScaffoldError> {
    match path.symlink_metadata() {
        Ok(_) => Err(ScaffoldError::Exists(path.into())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        Err(error) => Err(ScaffoldError::Unwritable(path.into(), error)),
    }
}

fn create(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(text.as_bytes())
}
