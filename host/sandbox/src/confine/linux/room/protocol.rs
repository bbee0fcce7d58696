//! What the host, the builder and the keepers say to each other, in the order of a run.

use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use super::traces::Trace;
use crate::confine::Fault;
use crate::limits::Limit;
use crate::process::{Launch, Status};

/// Every message to the host is one of these. An error is the last message on its channel, and
/// can come in place of any other.
pub type Answer<T> = Result<T, Fault>;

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
    /// Starts the keeper of the room with this number. Its channel comes with the message.
    Keeper { room: u64 },
    /// Replaces the scratch folder in a room, whose mount namespace comes with the message.
    /// The answer holds another [`Answer`], since the builder outlives a failure to do so.
    Swap { old: Option<OsString>, new: Option<OsString> },
    /// Waits for the keeper of this room to end. The answer is its [`Status`], if it ever started.
    Status { room: u64 },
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

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Closed {
    pub exceeded: Option<Limit>,
    /// Whether the network namespace never carried a packet. If so it has no state left from this
    /// room, and another room can reuse it.
    pub is_network_unused: bool,
    /// The first trace of the file's commands that the keeper has found.
    pub trace: Option<Trace>,
}
