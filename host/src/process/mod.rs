//! Running a program to its end, and leaving nothing of it behind.

mod background;
mod child;
mod group;
#[cfg(target_os = "linux")]
pub mod orphans;
mod pipes;
mod signals;
mod spawn;
mod terminal;

use std::ffi::OsString;
use std::os::fd::BorrowedFd;
use std::path::PathBuf;
use std::time::Duration;

pub use background::{Background, Order};
pub use child::Child;
pub use signals::{signal_name, signal_number, stop_on_signals};

/// Without a subreaper, what leaves its process group is beyond reach.
#[cfg(not(target_os = "linux"))]
pub mod orphans {
    pub fn adopt() {}
    pub fn reap() {}
    pub fn kill_all() {}
}

/// A program to start. Policy has had its say: nothing here is looked up or checked again.
#[derive(Debug)]
pub struct Launch<'a> {
    /// The file to execute.
    pub path: PathBuf,
    /// The arguments, starting with the program's name for itself.
    pub args: Vec<OsString>,
    /// The whole environment.
    pub env: Vec<(OsString, OsString)>,
    pub folder: Folder,
    /// The Landlock ruleset to confine it with.
    pub ruleset: Option<BorrowedFd<'a>>,
}

/// The folder that a program starts in.
#[derive(Debug)]
pub struct Folder {
    pub path: PathBuf,
    #[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "std enters it by its path"))]
    pub handle: cap_std::fs::Dir,
}

/// What a program is given and allowed while it runs.
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    pub stdin: &'a [u8],
    /// Whether its input stays open after that.
    pub more_input: bool,
    pub wiring: Wiring,
    pub timeout: Duration,
    /// The most bytes captured of each stream.
    pub output: usize,
}

/// How a program's streams are connected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wiring {
    #[default]
    Separate,
    /// Both outputs go to one pipe, read as stdout.
    Merged,
    /// All three are one pseudo-terminal, read as stdout.
    Terminal { rows: u16, columns: u16 },
}

/// The wait status of a process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    pub code: u8,
    pub signal: u8,
    pub iscore: bool,
}

/// Why the host did not let a program finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    TimedOut,
    /// The named stream went past its limit.
    Overflowed(&'static str),
    /// The caller asked for it.
    Cancelled,
}

/// What a program did.
#[derive(Debug)]
pub struct Outcome {
    pub status: Status,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub cut: Option<Cut>,
    /// Whether other processes outlived it in its group, or held its pipes.
    pub leaked: bool,
}

#[cfg(test)]
mod tests;
