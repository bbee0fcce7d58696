//! Pseudo-terminals.

use std::io;
use std::os::fd::OwnedFd;

use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, OptionalActions, Winsize, tcgetattr, tcsetattr, tcsetwinsize};

/// The two sides of a pseudo-terminal.
#[derive(Debug)]
pub struct Terminal {
    /// The host's side.
    pub ours: OwnedFd,
    /// The child's side.
    pub theirs: OwnedFd,
}

impl Terminal {
    /// Opens a pseudo-terminal in the machine's own `/dev`, rather than in a room's.
    pub(crate) fn open() -> io::Result<Self> {
        let ours = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        fcntl_setfd(&ours, FdFlags::CLOEXEC)?;
        grantpt(&ours)?;
        unlockpt(&ours)?;
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let theirs = rustix::fs::open(ptsname(&ours, Vec::new())?, flags, Mode::empty())?;
        Ok(Self { ours, theirs })
    }

    pub(crate) fn hide_input(&self) -> io::Result<()> {
        let mut modes = tcgetattr(&self.theirs)?;
        modes.local_modes -= LocalModes::ECHO | LocalModes::ECHONL;
        Ok(tcsetattr(&self.theirs, OptionalActions::Now, &modes)?)
    }

    pub(crate) fn resize(&self, rows: u16, columns: u16) -> io::Result<()> {
        let size = Winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
        Ok(tcsetwinsize(&self.ours, size)?)
    }
}
