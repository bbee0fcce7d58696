//! A child, and the process group that it leads.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use rustix::io::{Errno, retry_on_intr};
use rustix::process::{self, Pid, Signal, WaitOptions};

use super::Status;

/// Dropping it kills the group, so no error path leaves a process behind.
pub struct Group {
    leader: Pid,
    /// Becomes readable when the leader exits.
    pidfd: Option<OwnedFd>,
    status: Option<Status>,
    /// Once the group is gone its number may be reused, and must not be signalled.
    gone: bool,
}

impl Group {
    pub fn new(leader: Pid) -> Self {
        #[cfg(target_os = "linux")]
        let pidfd = process::pidfd_open(leader, process::PidfdFlags::empty()).ok();
        #[cfg(not(target_os = "linux"))]
        let pidfd = None;
        Self { leader, pidfd, status: None, gone: false }
    }

    /// A descriptor to wait on for the leader's exit, if that is still to come
    /// and the system has one.
    pub fn exit_event(&self) -> Option<BorrowedFd<'_>> {
        self.pidfd.as_ref().filter(|_| self.status.is_none()).map(AsFd::as_fd)
    }

    /// Takes the leader's status, if it has exited.
    pub fn collect(&mut self) -> io::Result<()> {
        self.wait(WaitOptions::NOHANG)
    }

    pub fn has_exited(&self) -> bool {
        self.status.is_some()
    }

    pub fn is_empty(&mut self) -> bool {
        if self.has_exited() && !self.gone {
            // Members that were orphaned are ours now, and count until they are reaped.
            while let Ok(Some(_)) = process::waitpgid(self.leader, WaitOptions::NOHANG) {}
            self.gone = process::test_kill_process_group(self.leader) == Err(Errno::SRCH);
        }
        self.gone
    }

    pub fn signal(&self, signal: Signal) {
        if !self.gone {
            // It fails only when nobody is left who may be signalled.
            _ = process::kill_process_group(self.leader, signal);
        }
    }

    pub fn signal_leader(&self, signal: Signal) {
        if !self.has_exited() {
            _ = process::kill_process(self.leader, signal);
        }
    }

    /// Kills whatever is left of the group, and gives the leader's status.
    pub fn kill(&mut self) -> io::Result<Status> {
        self.signal(Signal::KILL);
        self.gone = true;
        self.wait(WaitOptions::empty())?;
        self.status.ok_or_else(|| io::Error::other("the process has no status"))
    }

    fn wait(&mut self, options: WaitOptions) -> io::Result<()> {
        if self.status.is_none()
            && let Some((_, status)) =
                retry_on_intr(|| process::waitpid(Some(self.leader), options))?
        {
            let status = ExitStatus::from_raw(status.as_raw());
            let byte = |number: Option<i32>| number.unwrap_or(0) as u8;
            let (code, signal) = (byte(status.code()), byte(status.signal()));
            self.status = Some(Status { code, signal, iscore: status.core_dumped() });
        }
        Ok(())
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        _ = self.kill();
    }
}
