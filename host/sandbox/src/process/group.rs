//! A child, and the process group that it leads.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use rustix::io::{Errno, retry_on_intr};
use rustix::process::{self, Pid, Signal, WaitOptions, WaitStatus};
use tracing::debug;

use super::Status;
use crate::limits::Limit;

/// A process group. Dropping the value kills the group, so no error path leaves a process behind.
pub trait Group: Send {
    /// A descriptor that becomes readable when [`Self::collect`] has something to take. With
    /// `None`, the caller has to call `collect` at intervals.
    fn event(&self) -> Option<BorrowedFd<'_>>;

    /// Updates the leader's status and the state of the group, without blocking.
    fn collect(&mut self) -> io::Result<()>;

    /// The leader's wait status, once it has exited.
    fn status(&self) -> Option<Status>;

    /// Whether the leader has exited.
    fn has_exited(&self) -> bool {
        self.status().is_some()
    }

    /// Whether the leader and all the other members are gone.
    fn is_empty(&mut self) -> bool;

    /// Signals every member.
    fn signal(&self, signal: Signal);

    /// Signals the leader alone.
    fn signal_leader(&self, signal: Signal);

    /// Kills whatever is left of the group, and gives the leader's status.
    fn kill(&mut self) -> io::Result<Status>;

    /// The limit for which the sandbox has killed the group, if it has.
    fn exceeded(&self) -> Option<Limit> {
        None
    }
}

/// A group whose leader is a child of this process.
pub struct OwnGroup {
    leader: Pid,
    /// Becomes readable when the leader exits.
    pidfd: Option<OwnedFd>,
    status: Option<Status>,
    /// Once the group is gone its number may be reused, and must not be signalled.
    gone: bool,
}

impl OwnGroup {
    pub fn new(leader: Pid) -> Self {
        #[cfg(target_os = "linux")]
        let pidfd = process::pidfd_open(leader, process::PidfdFlags::empty()).ok();
        #[cfg(not(target_os = "linux"))]
        let pidfd = None;
        Self { leader, pidfd, status: None, gone: false }
    }

    fn wait(&mut self, options: WaitOptions) -> io::Result<()> {
        if self.status.is_none() {
            let waited = retry_on_intr(|| process::waitpid(Some(self.leader), options))?;
            if let Some((pid, status)) = waited {
                let status = Status::from(status);
                debug!(%pid, status.code, status.signal, "a process ended");
                self.status = Some(status);
            }
        }
        Ok(())
    }
}

impl Group for OwnGroup {
    fn event(&self) -> Option<BorrowedFd<'_>> {
        self.pidfd.as_ref().filter(|_| self.status.is_none()).map(AsFd::as_fd)
    }

    fn collect(&mut self) -> io::Result<()> {
        self.wait(WaitOptions::NOHANG)
    }

    fn status(&self) -> Option<Status> {
        self.status
    }

    fn is_empty(&mut self) -> bool {
        if self.has_exited() && !self.gone {
            // The host is a subreaper, so orphaned members are its children. They stay in the group
            // as zombies until they are reaped.
            while let Ok(Some(_)) = process::waitpgid(self.leader, WaitOptions::NOHANG) {}
            self.gone = process::test_kill_process_group(self.leader) == Err(Errno::SRCH);
        }
        self.gone
    }

    fn signal(&self, signal: Signal) {
        if !self.gone {
            // This fails only if the group has no process left that we may signal.
            _ = process::kill_process_group(self.leader, signal);
        }
    }

    fn signal_leader(&self, signal: Signal) {
        if !self.has_exited() {
            // This fails only if the leader has become a user whom we may not signal.
            _ = process::kill_process(self.leader, signal);
        }
    }

    fn kill(&mut self) -> io::Result<Status> {
        self.signal(Signal::KILL);
        self.gone = true;
        self.wait(WaitOptions::empty())?;
        self.status.ok_or_else(|| io::Error::other("the process has no status"))
    }
}

impl Drop for OwnGroup {
    fn drop(&mut self) {
        if let Err(error) = self.kill() {
            debug!(pid = %self.leader, %error, "cannot wait for a process");
        }
    }
}

impl From<WaitStatus> for Status {
    fn from(status: WaitStatus) -> Self {
        let status = ExitStatus::from_raw(status.as_raw());
        let byte = |number: Option<i32>| number.unwrap_or(0) as u8;
        let (code, signal) = (byte(status.code()), byte(status.signal()));
        Self { code, signal, iscore: status.core_dumped() }
    }
}
