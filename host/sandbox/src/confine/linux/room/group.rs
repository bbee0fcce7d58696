//! A command in a room, as the host sees it. Its keeper does the waiting and the signalling.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use rustix::process::Signal;

use super::channel::Channel;
use super::protocol::{Exited, SendSignal};
use crate::limits::Limit;
use crate::process::{Group, Status};

pub struct KeptGroup {
    channel: Channel,
    exited: Option<Exited>,
}

impl KeptGroup {
    pub fn new(channel: Channel) -> Self {
        Self { channel, exited: None }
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
            self.exited = Some(self.channel.receive()?.0);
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
            None => self.channel.await_answer()?.0,
        };
        self.exited = Some(Exited { is_empty: true, ..exited });
        Ok(exited.status)
    }

    fn exceeded(&self) -> Option<Limit> {
        self.exited?.exceeded
    }
}
