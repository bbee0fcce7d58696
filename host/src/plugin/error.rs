//! Why a plugin cannot be used.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use super::role::{INTERFACE, PACKAGE};
use crate::text::ReadError;

/// Each message is worded to follow the plugin's name and a colon.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Read(Arc<ReadError>),
    #[error(
        "its sha256 is {actual}, not the pinned {pinned}; if you trust this file, pin it instead"
    )]
    Hash { actual: String, pinned: String },
    #[error(
        "it is not a WebAssembly component; give the .wasm file that the plugin's build writes"
    )]
    NotWasm,
    #[error(
        "it is a core WebAssembly module, not a component or a WASI command; build it for wasm32-wasip2"
    )]
    CoreModule,
    #[error("it is not a valid component; build or fetch it again: {0}")]
    Invalid(String),
    #[error("it uses WebAssembly {0}, which provebox does not run; build it without")]
    Feature(&'static str),
    #[error("the {0} engine is not installed for this provebox; run: provebox install {0}")]
    NotInstalled(&'static str),
    #[error("it imports `{0}`, which provebox does not provide; rebuild it without that{advice}", advice = advice(.0))]
    Unprovided(String),
    #[error("it is a {found}, not a {wanted}; use it as a {found}, or give another file")]
    WrongRole { found: &'static str, wanted: &'static str },
    #[error("it is not a provebox {0}; build it with an SDK, so that it exports {PACKAGE}{0}-api")]
    NoRole(&'static str),
    #[error(
        "it is not a provebox plugin; build it with an SDK, so that it exports a test, a runner, a tool or a formatter"
    )]
    NotAPlugin,
    #[error("it needs interface {0}, and this provebox has {major}.{minor}; upgrade provebox", major = INTERFACE.0, minor = INTERFACE.1)]
    TooNew(String),
    #[error("it imports `{0}`, and a formatter may not; rebuild it without that{advice}", advice = advice(.0))]
    Forbidden(String),
    #[error("it does not fit interface {major}.{minor} of this provebox; rebuild it, or upgrade provebox: {0}", major = INTERFACE.0, minor = INTERFACE.1)]
    Link(String),
    #[error("{0}")]
    Script(String),
    #[error("{}:{line}: {why}", .file.display())]
    Syntax { file: PathBuf, line: i64, why: String },
    #[error("{}: its types could not be erased", .0.display())]
    Types(PathBuf),
    #[error("it is outside the project, so --untrusted drops it")]
    Dropped,
}

/// Advice for a component built with jco, the JavaScript toolchain, which adds `wasi:http` imports
/// unless it is told not to.
fn advice(import: &str) -> &'static str {
    if import.starts_with("wasi:http/") {
        ", as jco does with `--disable http fetch-event`"
    } else {
        ""
    }
}

impl LoadError {
    pub fn link(error: impl Display) -> Self {
        Self::Link(format!("{error:#}"))
    }
}

impl From<ReadError> for LoadError {
    fn from(error: ReadError) -> Self {
        Self::Read(error.into())
    }
}
