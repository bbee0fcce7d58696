//! The ways to confine commands. `docs/sandbox.md` has the whole picture.
//!
//! A [`Backend`] is chosen for a run, by trying what the machine has. It gives each
//! test file a [`Confinement`], which starts that file's commands.

mod error;
#[cfg(target_os = "linux")]
mod linux;
mod reach;
// Also built for Linux's unit tests, since only `sandbox-exec` itself needs macOS.
#[cfg(any(not(target_os = "linux"), test))]
mod seatbelt;
mod unconfined;
mod view;

use std::fmt::Debug;
use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tracing::debug;

use crate::limits::{Limit, Limits};
use crate::process::Spawner;
pub use error::{CannotConfine, Fault, Helper, Unavailable};
#[cfg(target_os = "linux")]
use linux as system;
pub use reach::{
    HARMLESS_DEVICES, Link, PRIVATE_FOLDERS, Reach, Right, follow_links, follow_links_past,
};
#[cfg(not(target_os = "linux"))]
use seatbelt as system;
pub use system::{examine, serve_if_keeper};
pub use unconfined::Unconfined;
pub use view::View;

/// Tries the layers, and gives the strongest back end that works, or the reason that none does.
///
/// Call it on the main thread, before the threads that will start commands. It may start this
/// program again, so `main` must begin with [`serve_if_keeper`].
pub fn choose(choice: Choice, rules: &Rules) -> Result<Box<dyn Backend>, CannotConfine> {
    let backend = system::choose(choice, rules)?;
    let Guarantees { layers, gaps } = backend.guarantees();
    debug!(?choice, ?layers, ?gaps, "chose the layers of the sandbox");
    Ok(backend)
}

/// One way to confine commands, ready for a run.
pub trait Backend: Debug + Send + Sync {
    /// What it enforces.
    fn guarantees(&self) -> &Guarantees;

    /// Makes the place in which the commands of one test file run.
    fn confine(&self, file: FileFolders<'_>) -> io::Result<Box<dyn Confinement>>;

    /// Ends the back end's own helper processes. Every confinement must have been dropped first.
    fn shut_down(&self) {}
}

/// What the commands of one test file run in.
pub trait Confinement: Spawner + Debug + Send + Sync {
    /// The files as its commands see them.
    fn view(&self) -> &View {
        &View::Machine
    }

    /// The folders that its commands see in place of the machine's.
    fn stand_ins(&self) -> &[StandIn] {
        &[]
    }

    /// Ends as many of the file's processes as this back end can. Returns a limit that they
    /// exceeded, if any. After an error, nothing that the file's commands did can be relied on.
    fn close(&self) -> Result<Option<Limit>, Fault> {
        Ok(None)
    }

    /// The paths that its commands made, changed or removed in their copy of the project.
    fn changes(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

/// A writable folder that commands see in place of one of the machine's, such as a room's `/tmp`.
#[derive(Debug)]
pub struct StandIn {
    /// Where commands find it.
    pub path: PathBuf,
    /// Where the host finds it.
    pub real: PathBuf,
    /// Whether it is the copy of the project.
    pub is_copy: bool,
    /// `real` is a path in `/proc/self/fd`, which is valid only while this descriptor is open.
    _held: OwnedFd,
}

/// What a back end has to know of a run.
#[derive(Clone, Debug)]
pub struct Rules {
    /// What commands may touch.
    pub reach: Arc<Reach>,
    /// A room enforces `disk` and `processes`.
    pub limits: Limits,
    /// Under `--explain`, the observer that is told of each access that a command attempts.
    pub observer: Option<Arc<dyn Observer>>,
}

/// What a back end has to know of a test file.
#[derive(Clone, Copy, Debug)]
pub struct FileFolders<'a> {
    /// The folder that is the file's own to write in.
    pub scratch: &'a Path,
    /// The path of a second folder, beside `scratch`, for the back end's own use. The back end
    /// creates it if needed, and it is removed with `scratch`.
    pub annex: &'a Path,
    /// What the file may do to the project.
    pub project: ProjectAccess,
}

/// What a test file may do to the project.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProjectAccess {
    /// Only read it.
    ReadOnly,
    /// Write to a copy that is thrown away afterwards. Only a room can provide the copy; under
    /// other back ends, writes are refused.
    Copy,
}

/// Is told what commands try to do, whether or not they are allowed to.
pub trait Observer: Debug + Send + Sync {
    /// `view` is that of the command which made the attempt.
    fn observe(&self, attempt: Attempt<'_>, view: &View);
}

/// Something that a command asked of the kernel. Paths are absolute.
#[derive(Clone, Copy, Debug)]
pub enum Attempt<'a> {
    /// To learn whether a file exists, or what it is.
    Look(&'a Path),
    /// To read or execute a file.
    Read(&'a Path),
    /// To change a file, or make it if it is missing.
    Write(&'a Path),
    /// To create, remove or rename a directory entry, which needs write access to its folder.
    Relink(&'a Path),
    /// To connect to a Unix socket.
    Connect(&'a Path),
    /// To use the machine's network.
    Network,
}

/// The layers that the user insists on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Choice {
    /// All that the machine has
    #[default]
    Auto,
    /// A room for each file, or no run
    Room,
    /// Landlock, and no room
    Landlock,
}

/// One mechanism of the sandbox.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// Linux namespaces: private files, processes and network.
    Room,
    /// Linux's rules for access to files.
    Landlock,
    /// Linux's filter of system calls.
    Seccomp,
    /// The sandbox of macOS.
    Seatbelt,
}

impl Layer {
    /// The layer's name in the event log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Room => "room",
            Self::Landlock => "landlock",
            Self::Seccomp => "seccomp",
            Self::Seatbelt => "seatbelt",
        }
    }
}

/// What a back end enforces. If it has any layer at all, it confines file writes and the network.
#[derive(Clone, Debug, Default)]
pub struct Guarantees {
    /// The layers in use.
    pub layers: Vec<Layer>,
    /// What the back end fails to prevent, each as a phrase such as "signal your other processes".
    pub gaps: Vec<String>,
}

impl Guarantees {
    /// The gaps, as words that follow "a test could".
    pub fn shortfall(&self) -> Option<String> {
        (!self.gaps.is_empty()).then(|| self.gaps.join(", and "))
    }
}

/// What `provebox doctor` says of one layer.
#[derive(Debug)]
pub struct Checkup {
    /// The layer's name, for a person.
    pub title: &'static str,
    /// What the layer provides, or why it is missing.
    pub state: Result<String, Unavailable>,
    /// How the user can get the layer, or a fuller version of it.
    pub remedy: Option<String>,
}
