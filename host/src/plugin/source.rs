//! Where a component comes from.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::hash::{Hash, Hasher};
use std::io::Read;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::LoadError;
use crate::limits::{Limit, Limits};
use crate::text;

/// A component that is part of the binary.
pub struct Embedded {
    pub name: &'static str,
    pub bytes: &'static [u8],
    /// The same, compiled for this target. It is empty unless the build has compiled it.
    pub native: &'static [u8],
    pub sha256: &'static str,
    /// What its [section](super::section) declares.
    pub traits: &'static str,
}

impl Embedded {
    /// The file to read instead. A debug build takes its plugins from the folder that
    /// `PROVEBOX_BUNDLE` names, so that a changed plugin is tested without building the host again.
    /// A plugin that has native code has no stand-in, since the two would disagree.
    pub fn stand_in(&self) -> Option<PathBuf> {
        if !cfg!(debug_assertions) || !self.native.is_empty() {
            return None;
        }
        let folder = PathBuf::from(std::env::var_os("PROVEBOX_BUNDLE")?);
        Some(folder.join(self.name).with_extension("wasm"))
    }
}

/// An engine that is too big to bundle. `provebox install` builds it, and puts it in the cache.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Installed {
    pub name: &'static str,
    /// That of the sources that it is built from.
    pub sha256: &'static str,
    /// Its traits as a runner, in TOML. They are needed before it is installed.
    pub traits: &'static str,
}

/// A component or a script. This is all that tells a bundled one from any other.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Plugin {
    Bundled(&'static Embedded),
    Installed(&'static Installed),
    File {
        path: PathBuf,
        /// The hash that its content must have, in lower-case hex.
        sha256: Option<String>,
    },
}

impl Plugin {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::File { path: path.into(), sha256: None }
    }

    /// `None` if it is bundled.
    pub fn path(&self) -> Option<&Path> {
        if let Self::File { path, .. } = self { Some(path) } else { None }
    }

    /// Whether it is a file that starts with these bytes.
    pub fn starts_with(&self, start: &[u8]) -> bool {
        let Some(path) = self.path() else { return false };
        let mut found = vec![0; start.len()];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut found)).is_ok()
            && found == start
    }

    /// A component's bytes and their hash, unless it is pinned to another.
    pub fn read(&self, limits: &Limits) -> Result<(Cow<'static, [u8]>, String), LoadError> {
        match self {
            Self::Bundled(own) => match own.stand_in() {
                Some(path) => Self::file(path).read(limits),
                None => Ok((own.bytes.into(), own.sha256.into())),
            },
            Self::Installed(engine) => Err(LoadError::NotInstalled(engine.name)),
            Self::File { path, sha256: pin } => {
                let bytes = text::read_bytes(path, limits, Limit::ComponentSize)?;
                let actual = format!("{:x}", Sha256::digest(&bytes));
                match pin.clone().filter(|pinned| *pinned != actual) {
                    Some(pinned) => Err(LoadError::Hash { actual, pinned }),
                    None => Ok((bytes.into(), actual)),
                }
            }
        }
    }
}

impl fmt::Display for Plugin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bundled(own) => write!(f, "the bundled `{}`", own.name),
            Self::Installed(engine) => write!(f, "the `{}` engine", engine.name),
            Self::File { path, .. } => write!(f, "{}", path.display()),
        }
    }
}

// Its name stands for its megabytes.

impl fmt::Debug for Embedded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl PartialEq for Embedded {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Embedded {}

impl Hash for Embedded {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}
