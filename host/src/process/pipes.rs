//! The host's ends of a child's three streams, served together so that none can stall another.

use std::fs::File;
use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionbio};

/// The most read from one stream in one turn: all that the largest pipe holds.
const TURN: usize = 1 << 20;

pub struct Pipes<'a> {
    stdin: Option<PipeWriter>,
    unwritten: &'a [u8],
    stdout: Capture,
    stderr: Capture,
}

impl<'a> Pipes<'a> {
    /// Also returns the child's ends.
    pub fn open(input: &'a [u8], limit: usize) -> io::Result<(Self, [OwnedFd; 3])> {
        let (stdin, child_stdin) = if input.is_empty() {
            (None, File::open("/dev/null")?.into())
        } else {
            let (reader, writer) = io::pipe()?;
            ioctl_fionbio(&writer, true)?;
            (Some(writer), reader.into())
        };
        let (stdout, child_stdout) = Capture::open(limit)?;
        let (stderr, child_stderr) = Capture::open(limit)?;
        Ok((
            Self { stdin, unwritten: input, stdout, stderr },
            [child_stdin, child_stdout, child_stderr],
        ))
    }

    /// Waits until a pipe or `other` is ready, serves the pipes that are, and
    /// tells whether `other` is.
    pub fn exchange(&mut self, other: Option<BorrowedFd<'_>>, wait: Duration) -> io::Result<bool> {
        let watched = [
            (self.stdin.as_ref().map(AsFd::as_fd), PollFlags::OUT),
            (self.stdout.pipe.as_ref().map(AsFd::as_fd), PollFlags::IN),
            (self.stderr.pipe.as_ref().map(AsFd::as_fd), PollFlags::IN),
            (other, PollFlags::IN),
        ];
        let open =
            watched.iter().filter_map(|&(fd, flags)| Some(PollFd::from_borrowed_fd(fd?, flags)));
        let mut open: Vec<_> = open.collect();
        match poll(&mut open, Timespec::try_from(wait).ok().as_ref()) {
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let mut ready = open.iter().map(|fd| !fd.revents().is_empty());
        let [stdin, stdout, stderr, other] =
            watched.map(|(fd, _)| fd.is_some() && ready.next() == Some(true));

        if stdin {
            self.feed()?;
        }
        if stdout {
            self.stdout.drain()?;
        }
        if stderr {
            self.stderr.drain()?;
        }
        Ok(other)
    }

    pub fn close_stdin(&mut self) {
        self.stdin = None;
    }

    /// Whether both outputs have ended.
    pub fn are_closed(&self) -> bool {
        self.stdout.pipe.is_none() && self.stderr.pipe.is_none()
    }

    /// The name of a stream that has gone past its limit.
    pub fn overflow(&self) -> Option<&'static str> {
        let streams = [("stdout", &self.stdout), ("stderr", &self.stderr)];
        streams.into_iter().find(|(_, capture)| capture.overflowed()).map(|(name, _)| name)
    }

    pub fn into_output(self) -> (Vec<u8>, Vec<u8>) {
        (self.stdout.bytes, self.stderr.bytes)
    }

    fn feed(&mut self) -> io::Result<()> {
        let Some(pipe) = &mut self.stdin else { return Ok(()) };
        match pipe.write(self.unwritten) {
            Ok(written) => self.unwritten = &self.unwritten[written..],
            // A program is free not to read its input.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.unwritten = &[],
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            Err(error) => return Err(error),
        }
        if self.unwritten.is_empty() {
            self.close_stdin();
        }
        Ok(())
    }
}

struct Capture {
    pipe: Option<PipeReader>,
    bytes: Vec<u8>,
    limit: usize,
}

impl Capture {
    fn open(limit: usize) -> io::Result<(Self, OwnedFd)> {
        let (reader, writer) = io::pipe()?;
        ioctl_fionbio(&reader, true)?;
        Ok((Self { pipe: Some(reader), bytes: Vec::new(), limit }, writer.into()))
    }

    fn overflowed(&self) -> bool {
        self.bytes.len() > self.limit
    }

    fn drain(&mut self) -> io::Result<()> {
        let Some(pipe) = &self.pipe else { return Ok(()) };
        let room = (self.limit - self.bytes.len()).saturating_add(1).min(TURN);
        match pipe.take(room as u64).read_to_end(&mut self.bytes) {
            Ok(read) if read < room || self.overflowed() => self.pipe = None,
            Err(error) if error.kind() != ErrorKind::WouldBlock => return Err(error),
            _ => {}
        }
        Ok(())
    }
}
