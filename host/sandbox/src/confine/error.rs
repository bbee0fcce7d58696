//! Why commands cannot be confined, and what can go wrong while they are.

use std::fmt::{self, Display};
use std::io;

use provebox_text::inert;
use serde::{Deserialize, Serialize};

use crate::process::Status;
use crate::reason;
use crate::signal::signal_name;

/// Why [`choose`](super::choose) has no back end to give.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CannotConfine {
    /// No room can be made, and nothing else may be used in its place.
    #[error("there is no room ({0})")]
    NoRoom(Fault),
    /// Landlock was insisted on.
    #[error("there is no Landlock ({0})")]
    NoLandlock(Unavailable),
    /// Both of Linux's back ends were tried.
    #[error("there is no room ({0}), and there is no Landlock ({1})")]
    Neither(Fault, Unavailable),
    /// The one back end of macOS was tried.
    #[error("Seatbelt does not work ({0})")]
    NoSeatbelt(Unavailable),
    /// A layer of Linux was insisted on, on another system.
    #[error("rooms and Landlock need Linux")]
    LayerNeedsLinux,
    /// There is an observer, on a system that cannot watch commands.
    #[error("--explain needs Linux")]
    ObserverNeedsLinux,
}

/// Why one layer cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unavailable {
    /// Setting it up failed.
    #[error(transparent)]
    Failed(#[from] Fault),
    /// The kernel does not offer it.
    #[error("the kernel lacks it, has it turned off, or is in a container that hides it")]
    NotInKernel,
    /// This environment variable turns it off.
    #[error("{0} is 0")]
    TurnedOff(&'static str),
    /// This environment variable should hold its version.
    #[error("{0} is not a number")]
    BadVersion(&'static str),
    /// In a trial, it refused this, which it must allow.
    #[error("{0} failed")]
    TooStrict(&'static str),
    /// In a trial, it allowed this, which it must refuse.
    #[error("{0} succeeded")]
    TooLax(&'static str),
    /// This trial proves nothing.
    #[error("{0} failed even without it")]
    Unproven(&'static str),
}

/// A failure of the sandbox itself, and not of a command in it. It can be sent between processes.
#[derive(Clone, Debug, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Fault {
    /// One step failed.
    #[error("cannot {step}: {reason}")]
    Step {
        /// What was to be done, such as "mount proc at /room/proc".
        step: String,
        /// What the system answered.
        reason: String,
    },
    /// A helper has a bug.
    #[error("{helper} panicked at {place}: {message}")]
    Panicked {
        /// Which one.
        helper: Helper,
        /// The file, line and column.
        place: String,
        /// The message of the panic.
        message: String,
    },
    /// A helper ended without saying why. Its status is given if that could still be had.
    #[error("{} {}", .0, ending(*.1))]
    Ended(Helper, Option<Status>),
    /// A helper has stalled.
    #[error("{0} does not answer")]
    Silent(Helper),
    /// A command was to start, or still ran, when its room had been closed.
    #[error("its test file has ended")]
    Closed,
}

/// One of the sandbox's own processes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Helper {
    /// The one that mounts what all rooms share, and starts their keepers.
    Builder,
    /// Process 1 of a room.
    Keeper,
}

impl Display for Helper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Builder => "the builder of the rooms",
            Self::Keeper => "the keeper of the room",
        })
    }
}

fn ending(status: Option<Status>) -> String {
    match status {
        // A helper that ends by itself says why.
        None => "was killed".into(),
        Some(Status { code, signal: 0, .. }) => format!("exited with code {code}"),
        Some(Status { signal, .. }) => match signal_name(signal) {
            Some(name) => format!("was killed by SIG{name}"),
            None => format!("was killed by signal {signal}"),
        },
    }
}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        Self::other(fault)
    }
}

/// Makes a step name itself when it fails.
pub(super) trait Step<T> {
    /// On an error, gives the fault "cannot STEP: REASON".
    fn cannot(self, step: impl Display) -> Result<T, Fault>;
}

impl<T, E: Into<io::Error>> Step<T> for Result<T, E> {
    fn cannot(self, step: impl Display) -> Result<T, Fault> {
        // A step can name a path that a project has chosen, and the log shows it as it is.
        let step = || inert(&step.to_string()).into();
        self.map_err(|error| Fault::Step { step: step(), reason: reason(&error.into()) })
    }
}
