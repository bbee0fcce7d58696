//! A folder that a test starts from.

use std::path::{Path, PathBuf};

use provebox_facets::{Arg, Error, Result};

use crate::{places, raw};

/// A folder whose content is copied into the scratch folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fixture(PathBuf);

impl Fixture {
    /// Reads a path that is relative to the test file, and checks that a folder is there.
    pub fn parse(arg: Arg) -> Result<Self> {
        let given = arg.text()?;
        let path = places::beside_test(given);
        let why = match places::resolve(&path) {
            _ if given.is_empty() => "must not be empty".into(),
            Some(real) if real.is_dir() => return Ok(Self(real)),
            Some(_) => format!("must be a folder, and {} is a file", path.display()),
            None => format!(
                "must be a folder, and there is none that tests may read at {}",
                path.display()
            ),
        };
        Err(arg.invalid(why))
    }

    /// The folder at this absolute path.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// Copies its content, with modes and links, to this folder within the scratch folder.
    /// What is there under the same names is replaced.
    #[track_caller]
    pub fn copy_to(&self, folder: impl AsRef<Path>) -> Result {
        let (from, to) = (self.0.to_string_lossy(), folder.as_ref().to_string_lossy());
        match raw::snapshots::copy(&from, &to) {
            Ok(()) => Ok(()),
            Err(why) => Err(Error::failed(format!("cannot copy the fixture {from}: {why}"))),
        }
    }
}
