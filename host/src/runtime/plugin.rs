//! Where a component comes from.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use sha2::{Digest, Sha256};

use crate::limits::{Limit, Limits};
use crate::text::{self, ReadError};

macro_rules! bundled {
    ($($name:literal),+) => {
        &[$(Embedded {
            name: $name,
            bytes: include_bytes!(concat!("../../bundled/", $name, ".wasm")),
            sha256: include_str!(concat!(env!("OUT_DIR"), "/", $name, ".sha256")),
        }),+]
    };
}

struct Embedded {
    name: &'static str,
    bytes: &'static [u8],
    sha256: &'static str,
}

type Bundle = &'static [Embedded];

const RUNNERS: Bundle = bundled!["js", "toml", "transcript"];
const TOOLS: Bundle = bundled!["command", "regex", "script"];
const FORMATTERS: Bundle = bundled!["github", "html", "jsonl", "junit", "pretty", "tap"];

/// A component. This is all that tells a bundled one from any other.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Plugin {
    Bundled(&'static str),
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

    /// The component that runs it, if it is a script.
    pub fn engine(&self) -> Option<&'static Self> {
        static JAVASCRIPT: Plugin = Plugin::Bundled("js");
        let Self::File { path, .. } = self else { return None };
        path.extension()
            .is_some_and(|extension| extension == "js" || extension == "mjs")
            .then_some(&JAVASCRIPT)
    }

    pub fn bundled_tools() -> impl Iterator<Item = (String, Self)> {
        named(TOOLS)
    }

    pub fn bundled_formatters() -> impl Iterator<Item = (String, Self)> {
        named(FORMATTERS)
    }

    /// Whether it is a file that starts with these bytes.
    pub(super) fn starts_with(&self, start: &[u8]) -> bool {
        let Self::File { path, .. } = self else { return false };
        let mut found = vec![0; start.len()];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut found)).is_ok()
            && found == start
    }

    /// Its bytes, and their hash.
    pub(super) fn read(&self, limits: &Limits) -> Result<(Cow<'static, [u8]>, String), ReadError> {
        match self {
            Self::File { path, .. } => {
                let limit =
                    if self.engine().is_some() { Limit::FileSize } else { Limit::ComponentSize };
                let bytes = text::read_bytes(path, limits, limit)?;
                let sha256 = format!("{:x}", Sha256::digest(&bytes));
                Ok((bytes.into(), sha256))
            }
            Self::Bundled(name) => {
                let mut all = [RUNNERS, TOOLS, FORMATTERS].into_iter().flatten();
                let found = all.find(|plugin| plugin.name == *name).ok_or(ReadError::NotAFile)?;
                Ok((found.bytes.into(), found.sha256.into()))
            }
        }
    }
}

fn named(bundle: Bundle) -> impl Iterator<Item = (String, Plugin)> {
    bundle.iter().map(|plugin| (plugin.name.to_owned(), Plugin::Bundled(plugin.name)))
}

impl fmt::Display for Plugin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bundled(name) => write!(f, "the bundled `{name}`"),
            Self::File { path, .. } => path.display().fmt(f),
        }
    }
}
