//! The host's handle to a keeper process.

use std::os::fd::OwnedFd;
use std::sync::{Arc, OnceLock};

use rustix::process::{Signal, pidfd_send_signal};

use super::builder_handle::Builder;
use super::peer::{Peer, Process};
use super::protocol::Answer;
use crate::confine::error::Step;
use crate::confine::{Fault, Helper};

/// Dropping it kills the keeper, and with it all that is in the room.
pub type Keeper = Peer<KeeperProcess>;

#[derive(Debug)]
pub struct KeeperProcess {
    /// The serial number of its room.
    pub room: u64,
    /// Its parent.
    pub builder: Arc<Builder>,
    /// It comes when the room is ready. Until then, closing its channel ends the keeper.
    pub pidfd: OnceLock<OwnedFd>,
}

impl Keeper {
    pub fn start(builder: &Arc<Builder>) -> Answer<Self> {
        let (room, channel) = builder.start_keeper()?;
        channel.limit_sends().cannot("set a timeout on the channel to a keeper")?;
        let process = KeeperProcess { room, builder: builder.clone(), pidfd: OnceLock::new() };
        Ok(Self::new(channel, process))
    }
}

impl Process for KeeperProcess {
    const HELPER: Helper = Helper::Keeper;

    fn fate(&self) -> Fault {
        match self.builder.status_of_keeper(self.room) {
            Ok(status) => Fault::Ended(Helper::Keeper, status),
            // Keepers die with the builder.
            Err(fault) => fault,
        }
    }

    fn kill(&self) {
        if let Some(pidfd) = self.pidfd.get() {
            // It fails only if the keeper has ended.
            _ = pidfd_send_signal(pidfd, Signal::KILL);
        }
    }
}

impl Drop for KeeperProcess {
    fn drop(&mut self) {
        self.kill();
    }
}
