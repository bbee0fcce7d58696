//! What a file's commands can leave in the kernel after they have ended, as the keeper sees it.
//! The host looks at the room's files itself; see `inventory`.

use std::fs;
use std::os::fd::OwnedFd;

use rustix::fs::fstat;
use rustix::thread::{CpuSet, sched_getaffinity};

use crate::confine::linux::kernel::{self, Priorities};

/// Each has a heading, and then a line for each System V queue, semaphore set or shared memory.
const IPC_TABLES: [&str; 3] = ["/proc/sysvipc/msg", "/proc/sysvipc/sem", "/proc/sysvipc/shm"];

/// The state of a room before its first command.
pub struct Baseline {
    /// The folder that lists the room's POSIX message queues.
    queues: OwnedFd,
    state: State,
}

#[derive(PartialEq)]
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

    /// Whether the room is still in this state. What cannot be read counts as changed.
    pub fn holds(&self) -> bool {
        let is_empty = |table| fs::read_to_string(table).is_ok_and(|it| it.lines().count() == 1);
        State::now(&self.queues).as_ref() == Some(&self.state) && IPC_TABLES.iter().all(is_empty)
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
