//! The host's handle to the builder process.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::Mutex;

use rustix::io::retry_on_intr;
use rustix::process::{Pid, WaitOptions, waitpid};

use super::channel::Channel;
use super::layout::Layout;
use super::protocol::{Answer, Base, Request};
use super::{builder, ids};
use crate::confine::Rules;
use crate::confine::linux::supervisor::{Connections, Supervisor};
use crate::lock::lock;
use crate::process::{Launch, Streams, spawn};

/// Dropping it ends the builder, and every keeper.
#[derive(Debug)]
pub struct Builder {
    channel: Mutex<Channel>,
    pid: Mutex<Option<Pid>>,
}

impl Builder {
    /// Starts the builder, with no environment variables and no descriptor of the host's except its
    /// channel.
    pub fn start() -> io::Result<Self> {
        let (ours, theirs) = Channel::pair()?;
        let launch = Launch {
            path: "/proc/self/exe".into(),
            args: vec![builder::NAME.into()],
            env: Vec::new(),
            folder: "/".into(),
        };
        let null = || File::options().write(true).open("/dev/null").map(Into::into);
        let streams =
            Streams { stdin: Some(theirs), stdout: null()?, stderr: null()?, terminal: None };
        let pid = spawn::spawn(&launch, &streams)?;
        Ok(Self { channel: ours.into(), pid: Some(pid).into() })
    }

    pub fn build(&self, layout: &Layout, rules: &Rules) -> io::Result<Base> {
        let channel = lock(&self.channel);
        channel.await_answer::<Answer<()>>()?.0.map_err(io::Error::other)?;
        lock(&self.pid).iter().try_for_each(|&pid| ids::map_for_builder(pid))?;
        channel.send(layout, &[])?;
        let (base, mut descriptors) = channel.await_answer::<Answer<Base>>()?;
        let base = base.map_err(io::Error::other)?;
        if let Some(listener) = descriptors.next() {
            let connections = base.shows_sockets.then(Connections::default);
            Supervisor::new(rules, connections).start()?(Some(listener));
        }
        Ok(base)
    }

    pub fn start_keeper(&self) -> io::Result<Channel> {
        let (ours, theirs) = Channel::pair()?;
        lock(&self.channel).send(&Request::Keeper, &[theirs.as_fd()])?;
        Ok(ours)
    }

    /// Replaces the scratch folder in the room that has this mount namespace.
    pub fn swap_scratch(
        &self,
        room: &OwnedFd,
        old: Option<OsString>,
        new: Option<OsString>,
    ) -> io::Result<()> {
        let channel = lock(&self.channel);
        channel.send(&Request::Swap { old, new }, &[room.as_fd()])?;
        // An answer that came too late would be taken for that to the next request.
        let answer = channel.await_answer::<Answer<()>>().inspect_err(|_| channel.hang_up());
        answer?.0.map_err(io::Error::other)
    }

    /// Closes the channel, which makes the builder kill the remaining keepers and exit. Waits for
    /// that.
    pub fn stop(&self) {
        lock(&self.channel).hang_up();
        if let Some(pid) = lock(&self.pid).take() {
            _ = retry_on_intr(|| waitpid(Some(pid), WaitOptions::empty()));
        }
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        self.stop();
    }
}
