//! A command in a room, as its keeper sees it. `group` is the host's side of this.

use rustix::io::Errno;
use rustix::process::{self, Pid, Signal};
use serde::Serialize;
use tracing::debug;

use super::channel::Channel;
use super::protocol::{Exited, SendSignal};
use crate::limits::Limit;
use crate::process::Status;

/// A command whose process group may still have members.
pub struct Command {
    pub channel: Channel,
    pub leader: Pid,
    /// The leader's wait status, once it has been sent to the host.
    pub status: Option<Status>,
}

impl Command {
    /// Delivers a signal that the host asks for. If the host has closed the command's channel
    /// instead, kills the group and returns false.
    pub fn obey(&self) -> bool {
        let Ok((SendSignal { number, leader_only }, _)) = self.channel.receive() else {
            // This fails only if the group is empty already.
            _ = process::kill_process_group(self.leader, Signal::KILL);
            return false;
        };
        let sent = match Signal::from_named_raw(number) {
            Some(signal) if !leader_only => process::kill_process_group(self.leader, signal),
            Some(signal) if self.status.is_none() => process::kill_process(self.leader, signal),
            Some(_) => Err(Errno::SRCH),
            None => Err(Errno::INVAL),
        };
        debug!(pid = %self.leader, signal = number, leader_only, ?sent, "signalled a command");
        true
    }

    /// Tells the host that the leader has exited. Returns whether the group has other members.
    pub fn end(&mut self, status: Status, exceeded: Option<Limit>) -> bool {
        debug!(pid = %self.leader, status.code, status.signal, "a process ended");
        self.status = Some(status);
        let is_empty = self.is_empty();
        tell(&self.channel, &Exited { status, is_empty, exceeded });
        !is_empty
    }

    /// Returns whether the command still has to be tracked. Once its leader has exited and its
    /// group is empty, tells the host and returns false.
    pub fn lingers(&self, exceeded: Option<Limit>) -> bool {
        let Some(status) = self.status.filter(|_| self.is_empty()) else { return true };
        tell(&self.channel, &Exited { status, is_empty: true, exceeded });
        false
    }

    fn is_empty(&self) -> bool {
        process::test_kill_process_group(self.leader) == Err(Errno::SRCH)
    }
}

/// Sends news on a command's channel. The host closes that once it has lost interest in the
/// command, so a failure does not end the keeper.
pub fn tell(channel: &Channel, news: &impl Serialize) {
    if let Err(why) = channel.answer(news, &[]) {
        debug!(%why, "dropped the news of a command");
    }
}
