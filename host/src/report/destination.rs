//! Where a report's bytes go.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, OwnedFd};
use std::path::PathBuf;
use std::{env, fmt};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

use super::terminal::Filter;
use crate::formatting::{Output, Stream};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// Standard output, with diagnostics on standard error.
    Stdout,
    /// One file for both.
    File(PathBuf),
}

impl Target {
    /// Whether it is a terminal that knows colours and can move its cursor.
    pub fn is_capable_terminal(&self) -> bool {
        *self == Self::Stdout
            && io::stdout().is_terminal()
            && env::var_os("TERM").is_none_or(|term| term != "dumb")
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => f.write_str("standard output"),
            Self::File(path) => path.display().fmt(f),
        }
    }
}

pub struct Destination {
    report: Channel,
    diagnostics: Option<Channel>,
}

impl Destination {
    pub fn open(target: &Target) -> io::Result<Self> {
        Ok(match target {
            Target::File(path) => {
                Self { report: Channel::new(File::create(path)?.into()), diagnostics: None }
            }
            Target::Stdout => Self {
                report: Channel::new(io::stdout().as_fd().try_clone_to_owned()?),
                diagnostics: Some(Channel::new(io::stderr().as_fd().try_clone_to_owned()?)),
            },
        })
    }

    pub fn write(&mut self, output: Output) -> io::Result<()> {
        output.into_iter().try_for_each(|(stream, bytes)| match (stream, &mut self.diagnostics) {
            (Stream::Diagnostics, Some(diagnostics)) => diagnostics.write(&bytes),
            _ => self.report.write(&bytes),
        })
    }

    /// The terminal's width.
    pub fn columns(&self) -> u32 {
        let size = rustix::termios::tcgetwinsize(&self.report.fd);
        size.ok().map(|size| size.ws_col.into()).filter(|&columns| columns > 0).unwrap_or(80)
    }
}

/// Writes to a raw descriptor, since `io::Stdout` hides some errors, such as EBADF.
struct Channel {
    fd: OwnedFd,
    filter: Option<Filter>,
}

impl Channel {
    fn new(fd: OwnedFd) -> Self {
        Self { filter: fd.is_terminal().then(Filter::default), fd }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let filtered = self.filter.as_mut().map(|filter| filter.apply(bytes));
        let mut rest = filtered.as_ref().map_or(bytes, String::as_bytes);
        while !rest.is_empty() {
            match rustix::io::write(&self.fd, rest) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(written) => rest = &rest[written..],
                Err(Errno::INTR) => {}
                // Whoever started us may have made a shared descriptor non-blocking.
                Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&self.fd, PollFlags::OUT)], None),
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}
