//! A command in a room, as the host sees it. Its keeper does the waiting and the signalling.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Weak;
use std::time::Duration;

use rustix::process::Signal;
use serde::de::DeserializeOwned;

use super::channel::Channel;
use super::keeper_handle::Keeper;
use super::protocol::{Answer, Exited, SendSignal, Started};
use crate::confine::Fault;
use crate::limits::Limit;
use crate::process::{Group, Status};

pub struct KeptGroup {
    channel: Channel,
    /// Weak, so that the keeper ends with its room.
    keeper: Weak<Keeper>,
    exited: Option<Exited>,
}

impl KeptGroup {
    /// Waits for the keeper to say whether the command with this channel has started.
    pub fn await_start(channel: Channel, keeper: Weak<Keeper>) -> io::Result<Self> {
        let group = Self { channel, keeper, exited: None };
        group.hear::<Started>()?.map_err(io::Error::from_raw_os_error)?;
        Ok(group)
    }

    fn hear<T: DeserializeOwned>(&self) -> Answer<T> {
        match self.channel.await_answer() {
            Ok(answer) => Ok(answer?.0),
            Err(error) => Err(self.keeper.upgrade().map_or(Fault::Closed, |it| it.explain(error))),
        }
    }

    fn is_gone(&self) -> bool {
        self.exited.is_some_and(|exited| exited.is_empty)
    }

    fn send(&self, signal: Signal, leader_only: bool) {
        if !self.is_gone() {
            // This fails only if the keeper has closed the channel, when no process is left to
            // signal.
            _ = self.channel.send(&SendSignal { number: signal.as_raw(), leader_only }, &[]);
        }
    }
}

impl Group for KeptGroup {
    fn event(&self) -> Option<BorrowedFd<'_>> {
        (!self.is_gone()).then(|| self.channel.0.as_fd())
    }

    fn collect(&mut self) -> io::Result<()> {
        if !self.is_gone() && self.channel.has_message(Duration::ZERO)? {
            self.exited = Some(self.hear()?);
        }
        Ok(())
    }

    fn status(&self) -> Option<Status> {
        Some(self.exited?.status)
    }

    fn is_empty(&mut self) -> bool {
        self.is_gone()
    }

    fn signal(&self, signal: Signal) {
        self.send(signal, false);
    }

    fn signal_leader(&self, signal: Signal) {
        self.send(signal, true);
    }

    fn kill(&mut self) -> io::Result<Status> {
        self.signal(Signal::KILL);
        let exited = match self.exited {
            Some(exited) => exited,
            None => self.hear()?,
        };
        self.exited = Some(Exited { is_empty: true, ..exited });
        Ok(exited.status)
    }

    fn exceeded(&self) -> Option<Limit> {
        self.exited?.exceeded
    }
}
