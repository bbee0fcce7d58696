//! Running a program to its end, and leaving nothing of it behind.

mod background;
mod child;
pub mod descriptors;
mod group;
#[cfg(target_os = "linux")]
pub mod orphans;
mod pipes;
mod signals;
pub(crate) mod spawn;
mod terminal;

use std::ffi::OsString;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, io};

use serde::{Deserialize, Serialize};

use crate::limits::Limit;
pub use background::{Background, News, Order};
pub use child::Child;
pub use group::Group;
pub(crate) use group::OwnGroup;
pub use signals::on_interrupt;
pub use terminal::Terminal;

/// Only Linux has subreapers. Elsewhere the host cannot find a process that has left its process
/// group, so these functions do nothing.
#[cfg(not(target_os = "linux"))]
pub mod orphans {
    /// Would make this process the parent of its orphaned descendants.
    pub fn adopt() {}
    /// Would reap the orphans that have exited.
    pub fn reap() {}
    /// Would kill every descendant that is left.
    pub fn kill_all() {}
}

/// How often to check for a change that `poll` cannot report, such as a process group becoming
/// empty.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// How often a waiting thread checks whether it should give up.
pub const PATIENCE: Duration = Duration::from_millis(50);

/// Starts programs. Each sandbox back end has an implementation that confines them.
pub trait Spawner {
    /// Starts a program as the leader of a new session.
    fn spawn(&self, launch: &Launch, streams: Streams) -> io::Result<Box<dyn Group>>;

    /// Opens a pseudo-terminal that the programs of this spawner can use.
    fn open_terminal(&self) -> io::Result<Terminal> {
        Terminal::open()
    }
}

/// Starts programs as children of this process, with all its rights.
#[derive(Debug)]
pub struct Direct;

impl Spawner for Direct {
    fn spawn(&self, launch: &Launch, streams: Streams) -> io::Result<Box<dyn Group>> {
        Ok(Box::new(OwnGroup::new(spawn::spawn(launch, &streams.or_null()?)?)))
    }
}

/// A program to start. The caller has already found and allowed it, so nothing here is looked up or
/// checked again.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Launch {
    /// The file to execute. A relative path starts at `folder`.
    #[serde(with = "crate::any_path")]
    pub path: PathBuf,
    /// The arguments, starting with `argv[0]`.
    pub args: Vec<OsString>,
    /// The whole environment.
    pub env: Vec<(OsString, OsString)>,
    /// The folder that it starts in.
    #[serde(with = "crate::any_path")]
    pub folder: PathBuf,
}

impl Launch {
    /// The absolute path of the file to execute.
    pub fn file(&self) -> PathBuf {
        self.folder.join(&self.path).components().collect()
    }
}

/// A program's own ends of its three streams.
#[derive(Debug)]
pub struct Streams {
    /// With `None`, the program inherits the stdin of the process that starts it.
    pub stdin: Option<OwnedFd>,
    /// Its standard output.
    pub stdout: OwnedFd,
    /// Its standard error.
    pub stderr: OwnedFd,
    /// The terminal that becomes the program's controlling terminal.
    pub terminal: Option<OwnedFd>,
}

impl Streams {
    /// The same streams, with `/dev/null` as the input if there is none.
    pub(crate) fn or_null(self) -> io::Result<Self> {
        let null = || std::fs::File::open("/dev/null").map(OwnedFd::from);
        Ok(Self { stdin: Some(self.stdin.map_or_else(null, Ok)?), ..self })
    }
}

/// What a program is given and allowed while it runs.
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    /// Its input.
    pub stdin: &'a [u8],
    /// Whether the program's stdin stays open after the bytes of `stdin` have been written.
    pub more_input: bool,
    /// How its streams are connected.
    pub wiring: Wiring,
    /// A controlling terminal, apart from its streams.
    pub side_terminal: Option<SideTerminal<'a>>,
    /// How long it may run.
    pub timeout: Duration,
    /// The most bytes captured of each stream.
    pub output: usize,
    /// How long to keep reading after the program has exited, if another process still has its
    /// stdout open.
    pub linger: Duration,
    /// Whether the processes that the program leaves in its group may live on. If so, the wait
    /// lasts until they have closed its stdout and stderr.
    pub spares_children: bool,
}

/// A controlling terminal for a program whose outputs are pipes.
#[derive(Clone, Copy, Debug)]
pub struct SideTerminal<'a> {
    /// The bytes to type on the terminal. Ctrl-D is typed after them.
    pub typed: &'a [u8],
    /// Whether the terminal is the program's stdin too.
    pub is_stdin: bool,
}

impl Terms<'_> {
    /// For a program that gets no input, and has a pipe for each output.
    pub fn new(timeout: Duration, output: usize) -> Self {
        Self {
            stdin: &[],
            more_input: false,
            wiring: Wiring::Separate,
            side_terminal: None,
            timeout,
            output,
            linger: Duration::ZERO,
            spares_children: false,
        }
    }
}

/// How a program's streams are connected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wiring {
    /// Each stream is a pipe of its own.
    #[default]
    Separate,
    /// Both outputs go to one pipe, read as stdout.
    Merged,
    /// All three are one pseudo-terminal, read as stdout.
    Terminal {
        /// Its height.
        rows: u16,
        /// Its width.
        columns: u16,
        /// Whether it shows what is typed.
        echoes: bool,
    },
}

/// The wait status of a process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Status {
    /// The exit code, or 0 if a signal ended it.
    pub code: u8,
    /// The signal that ended it, or 0.
    pub signal: u8,
    /// Whether it dumped core.
    pub iscore: bool,
}

/// Why the host did not let a program finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    /// It ran for longer than its timeout.
    TimedOut,
    /// The named stream went past its limit.
    Overflowed(&'static str),
    /// The commands of the program's test file, taken together, went past this limit.
    Exceeded(Limit),
    /// The caller stopped the program.
    Cancelled,
}

/// What a program did.
#[derive(Debug)]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// What it wrote to its standard output.
    pub stdout: Vec<u8>,
    /// What it wrote to its standard error.
    pub stderr: Vec<u8>,
    /// What its side terminal showed.
    pub side_output: Vec<u8>,
    /// Why it was stopped, if it did not end by itself.
    pub cut: Option<Cut>,
    /// Whether other processes outlived the program in its group, or kept its pipes open.
    pub leaked: bool,
    /// What it left running, under [`Terms::spares_children`].
    pub spared: Option<Spared>,
}

/// The processes that a program has left running. Dropping this kills them.
pub struct Spared(Box<dyn Group>);

impl Spared {
    /// Whether any of them still runs.
    pub fn is_alive(&mut self) -> bool {
        self.0.collect().is_ok() && !self.0.is_empty()
    }
}

impl fmt::Debug for Spared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Spared")
    }
}

#[cfg(test)]
mod tests;
