//! The host's handle to the builder process.

use std::ffi::OsString;
use std::fs::File;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock};
use std::thread::JoinHandle;

use rustix::io::retry_on_intr;
use rustix::process::{Pid, WaitOptions, waitpid};

use super::channel::Channel;
use super::layout::Layout;
use super::peer::{Peer, Process};
use super::protocol::{Answer, Base, Request};
use super::{builder, ids, log};
use crate::confine::error::Step;
use crate::confine::linux::supervisor::{Connections, Supervisor};
use crate::confine::{Fault, Helper, Rules};
use crate::lock::lock;
use crate::process::{Launch, Status, Streams, spawn};

/// Dropping it ends the builder, and every keeper.
#[derive(Debug)]
pub struct Builder {
    peer: Peer<Child>,
    next_room: AtomicU64,
    log: Mutex<Option<JoinHandle<()>>>,
}

#[derive(Debug)]
struct Child {
    pid: Pid,
    status: OnceLock<Option<Status>>,
}

impl Builder {
    /// Starts the builder, with no environment variables and no descriptor of the host's except its
    /// channel, and a pipe for its log if it `is_logged`.
    pub fn start(is_logged: bool) -> Answer<Self> {
        let (ours, theirs) = Channel::pair().cannot("make a channel to the builder")?;
        let launch = Launch {
            path: "/proc/self/exe".into(),
            args: vec![builder::NAME.into()],
            env: Vec::new(),
            folder: "/".into(),
        };
        let null = || {
            File::options().write(true).open("/dev/null").map(Into::into).cannot("open /dev/null")
        };
        let (stderr, log) = if is_logged {
            let (pipe, thread) = log::relay().cannot("relay the builder's log")?;
            (pipe, Some(thread))
        } else {
            (null()?, None)
        };
        let streams = Streams { stdin: Some(theirs), stdout: null()?, stderr, terminal: None };
        let pid = spawn::spawn(&launch, &streams).cannot("start the builder")?;
        let peer = Peer::new(ours, Child { pid, status: OnceLock::new() });
        Ok(Self { peer, next_room: 0.into(), log: log.into() })
    }

    pub fn build(&self, layout: &Layout, rules: &Rules) -> Answer<Base> {
        self.peer.hear::<()>()?;
        ids::map_for_builder(self.peer.process.pid)?;
        let (base, mut descriptors) = self.peer.ask::<Base>(layout, &[])?;
        if let Some(listener) = descriptors.next() {
            let connections = if base.shows_sockets { Some(Connections::default()) } else { None };
            let supervisor = Supervisor::new(rules, connections);
            supervisor.start().cannot("start the supervisor of system calls")?(Some(listener));
        }
        Ok(base)
    }

    /// Gives the number of the new keeper's room, and its channel.
    pub fn start_keeper(&self) -> Answer<(u64, Channel)> {
        let (ours, theirs) = Channel::pair().cannot("make a channel to a keeper")?;
        let room = self.next_room.fetch_add(1, Ordering::Relaxed);
        self.peer.tell(&Request::Keeper { room }, &[theirs.as_fd()])?;
        Ok((room, ours))
    }

    /// Waits for the keeper of this room to end, and gives its status.
    pub fn status_of_keeper(&self, room: u64) -> Answer<Option<Status>> {
        Ok(self.peer.ask(&Request::Status { room }, &[])?.0)
    }

    /// Replaces the scratch folder in the room that has this mount namespace.
    pub fn swap_scratch(
        &self,
        room: &OwnedFd,
        old: Option<OsString>,
        new: Option<OsString>,
    ) -> Answer<()> {
        self.peer.ask(&Request::Swap { old, new }, &[room.as_fd()])?.0
    }

    /// Closes the channel, which makes the builder kill the remaining keepers and exit. Waits for
    /// that, and for the end of their log.
    pub fn stop(&self) {
        self.peer.hang_up();
        self.peer.process.wait();
        if let Some(log) = lock(&self.log).take() {
            // If the thread has panicked, it has said so, and only lines of the log are lost.
            _ = log.join();
        }
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Child {
    /// There is no status if [`orphans::reap`](crate::process::orphans::reap) has taken it.
    fn wait(&self) -> Option<Status> {
        *self.status.get_or_init(|| {
            let (_, status) =
                retry_on_intr(|| waitpid(Some(self.pid), WaitOptions::empty())).ok()??;
            Some(status.into())
        })
    }
}

impl Process for Child {
    const HELPER: Helper = Helper::Builder;

    fn fate(&self) -> Fault {
        Fault::Ended(Helper::Builder, self.wait())
    }
}
