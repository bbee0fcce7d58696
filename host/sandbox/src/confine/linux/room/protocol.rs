//! What the host, the builder and the keepers say to each other, in the order of a run.

use std::ffi::OsString;
use std::fmt::Display;
use std::io;

use serde::{Deserialize, Serialize};

use crate::limits::Limit;
use crate::process::{Launch, Status};
use crate::reason;

/// The error is a reason to show to the user.
pub type Answer<T> = Result<T, String>;

/// Turns the result of a step into an [`Answer`].
pub trait Step<T> {
    /// On an error, gives the message "cannot WHAT: REASON".
    fn cannot(self, what: impl Display) -> Answer<T>;
}

impl<T, E: Into<io::Error>> Step<T> for Result<T, E> {
    fn cannot(self, what: impl Display) -> Answer<T> {
        self.map_err(|error| format!("cannot {what}: {}", reason(&error.into())))
    }
}

/// The builder's answer to the layout. The seccomp listener comes with it, if there is one.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Base {
    /// Whether a room shows a real folder or socket, so that a command might reach another
    /// program's socket.
    pub shows_sockets: bool,
    /// The read-only folders that could not be mounted as overlays. Any sockets and named pipes in
    /// them are the real ones.
    pub real_folders: Vec<OsString>,
}

/// What the host asks of the builder, once the shared tree is built.
#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    /// Starts a keeper. Its channel comes with the message, and the answer is the keeper's.
    Keeper,
    /// Replaces the scratch folder in a room, whose mount namespace comes with the message.
    /// The answer is an empty [`Answer`].
    Swap { old: Option<OsString>, new: Option<OsString> },
}

/// Tells a new keeper which test file its room is for. A network namespace comes with the message,
/// if there is one to reuse.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Wanted {
    /// The names of the file's folders, in the folder of all scratch folders.
    pub scratch: Option<OsString>,
    pub annex: Option<OsString>,
    pub copy: Option<Source>,
}

/// The lower layer of a copy of the project.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Source {
    Checkout,
    Duplicate,
}

/// A keeper's first message. With it come descriptors: the room's root, its mount namespace, the
/// tmpfs of its own files, the keeper's pidfd, and one more for each field that is true.
#[derive(Debug, Serialize, Deserialize)]
pub struct Ready {
    pub has_network: bool,
    /// If true, the descriptor is the overlay's upper folder, which receives the writes to the
    /// copy.
    pub has_copy: bool,
}

/// What the host tells a keeper.
#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    /// With it come the command's own channel, its stdout, its stderr, and perhaps its terminal and its stdin.
    /// The answer is a [`Started`], on that channel.
    Spawn { launch: Launch, has_terminal: bool },
    /// Kills every command. The answer is a [`Closed`].
    Close,
}

/// The error is an `errno`.
pub type Started = Result<(), i32>;

/// Sent on a command's channel. Closing that channel kills its group.
#[derive(Debug, Serialize, Deserialize)]
pub struct SendSignal {
    pub number: i32,
    pub leader_only: bool,
}

/// Sent when a command exits, and once more if its group is empty only later.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Exited {
    pub status: Status,
    pub is_empty: bool,
    pub exceeded: Option<Limit>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Closed {
    pub exceeded: Option<Limit>,
    /// Whether the network namespace never carried a packet. If so it has no state left from this
    /// room, and another room can reuse it.
    pub is_network_unused: bool,
    /// Whether the keeper has found no trace of the file's commands.
    pub is_like_new: bool,
}
