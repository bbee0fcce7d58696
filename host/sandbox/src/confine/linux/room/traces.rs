//! What a file's commands can leave in the kernel after they have ended, as the keeper sees it.
//! The host looks at the room's files itself; see `inventory`.

use std::fs;
use std::os::fd::OwnedFd;

use rustix::fs::fstat;
use rustix::thread::{CpuSet, sched_getaffinity};
use serde::{Deserialize, Serialize};

use crate::confine::linux::kernel::{self, Priorities};

/// Each has a heading, and then a line for each System V queue, semaphore set or shared memory.
const IPC_TABLES: [&str; 3] = ["/proc/sysvipc/msg", "/proc/sysvipc/sem", "/proc/sysvipc/shm"];

/// Why a room cannot serve another file.
#[derive(Clone, Copy, Debug, thiserror::Error, Serialize, Deserialize)]
pub enum Trace {
    #[error("it went past a limit")]
    Limit,
    #[error("its network has carried a packet")]
    Network,
    #[error("it has a System V IPC object")]
    Ipc,
    #[error("it has a message queue")]
    Queue,
    #[error("the priorities or processors of its keeper have changed")]
    Scheduling,
    #[error("its files or terminals have changed")]
    Files,
    #[error("it was not closed in good order")]
    Unclosed,
    #[error("with a write grant or --explain, each file gets a new one")]
    NeverReused,
    #[error("its copy of the project is in the folder of its first file")]
    CopyOnDisk,
    #[error("its state cannot be checked")]
    Unknown,
}

/// The state of a room before its first command.
pub struct Baseline {
    /// The folder that lists the room's POSIX message queues.
    queues: OwnedFd,
    state: State,
}

struct State {
    /// The size of the folder of queues, which grows with each one.
    queues: i64,
    /// A command can change these two for the keeper, and later commands would inherit them.
    priorities: Priorities,
    processors: CpuSet,
}

impl Baseline {
    pub fn take(queues: OwnedFd) -> Option<Self> {
        Some(Self { state: State::now(&queues)?, queues })
    }

    /// Fails unless the room is still in this state. What cannot be read counts as changed.
    pub fn check(&self) -> Result<(), Trace> {
        let is_empty = |table| fs::read_to_string(table).is_ok_and(|it| it.lines().count() == 1);
        let State { queues, priorities, processors } =
            State::now(&self.queues).ok_or(Trace::Unknown)?;
        if queues != self.state.queues {
            Err(Trace::Queue)
        } else if priorities != self.state.priorities || processors != self.state.processors {
            Err(Trace::Scheduling)
        } else if !IPC_TABLES.iter().all(is_empty) {
            Err(Trace::Ipc)
        } else {
            Ok(())
        }
    }
}

impl State {
    fn now(queues: &OwnedFd) -> Option<Self> {
        Some(Self {
            queues: fstat(queues).ok()?.st_size,
            priorities: kernel::priorities().ok()?,
            processors: sched_getaffinity(None).ok()?,
        })
    }
}

/// Whether the room's loopback has never carried a packet.
pub fn is_network_unused() -> bool {
    let table = fs::read_to_string("/proc/self/net/dev").unwrap_or_default();
    let counts = table.lines().find_map(|line| line.trim_start().strip_prefix("lo:"));
    counts.is_some_and(|counts| counts.split_whitespace().all(|count| count == "0"))
}
