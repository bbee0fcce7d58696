//! The host's ends of a child's three streams, served together so that none can stall another.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionbio};

use super::{SideTerminal, Spawner, Streams, Terminal, Wiring};

/// The most read from one stream in one turn: all that the largest pipe holds.
const TURN: usize = 1 << 20;
/// Ctrl-D.
const END_OF_FILE: u8 = 4;

pub struct Pipes {
    pub stdin: Feed,
    pub stdout: Capture,
    pub stderr: Capture,
    pub side: Side,
    /// Another thread writes to this to end a wait.
    pub waker: Capture,
}

/// The host's end of a side terminal: a controlling terminal that is not the child's stdout or
/// stderr.
#[derive(Default)]
pub struct Side {
    typed: Feed,
    pub shown: Capture,
    /// A copy of the child's end. Without it, the terminal would hang up before the child had
    /// opened `/dev/tty`.
    held: Option<OwnedFd>,
}

impl Side {
    /// Lets the terminal hang up once nobody else has it open.
    pub fn release(&mut self) {
        self.typed.abandon();
        self.held = None;
    }
}

impl Pipes {
    /// Returns the host's ends and the child's ends. If `input` is false, no pipe is made for
    /// stdin.
    pub fn open(
        spawner: &dyn Spawner,
        wiring: Wiring,
        input: bool,
        limit: usize,
    ) -> io::Result<(Self, Streams)> {
        let (stdin, stdout, stderr, child);
        if let Wiring::Terminal { rows, columns, echoes } = wiring {
            let terminal = spawner.open_terminal()?;
            terminal.resize(rows, columns)?;
            if !echoes {
                terminal.hide_input()?;
            }
            (stdin, stdout, stderr) = (Some(terminal.ours.try_clone()?), terminal.ours, None);
            child = Streams {
                stdin: Some(terminal.theirs.try_clone()?),
                stdout: terminal.theirs.try_clone()?,
                stderr: terminal.theirs.try_clone()?,
                terminal: Some(terminal.theirs),
            };
        } else {
            let (their_stdin, their_stdout, their_stderr);
            (their_stdin, stdin) = input.then(pipe).transpose()?.unzip();
            (stdout, their_stdout) = pipe()?;
            (stderr, their_stderr) = (wiring != Wiring::Merged).then(pipe).transpose()?.unzip();
            child = Streams {
                stdin: their_stdin,
                stderr: their_stderr.map_or_else(|| their_stdout.try_clone(), Ok)?,
                stdout: their_stdout,
                terminal: None,
            };
        }
        let pipes = Self {
            stdin: Feed {
                pipe: stdin.map(non_blocking).transpose()?,
                is_terminal: child.terminal.is_some(),
                ..Feed::default()
            },
            stdout: Capture::new(Some(stdout), limit)?,
            stderr: Capture::new(stderr, limit)?,
            side: Side::default(),
            waker: Capture::default(),
        };
        Ok((pipes, child))
    }

    pub fn add_terminal(
        &mut self,
        Terminal { ours, theirs }: Terminal,
        side: SideTerminal<'_>,
        streams: &mut Streams,
        limit: usize,
    ) -> io::Result<()> {
        streams.terminal = Some(theirs.try_clone()?);
        if side.is_stdin {
            streams.stdin = Some(theirs.try_clone()?);
        }
        let pipe = Some(non_blocking(ours.try_clone()?)?);
        let typed = Feed { pipe, bytes: [side.typed, &[END_OF_FILE]].concat(), ..Feed::default() };
        self.side = Side { typed, shown: Capture::new(Some(ours), limit)?, held: Some(theirs) };
        Ok(())
    }

    /// Waits until a pipe or `other` is ready, serves the pipes that are, and
    /// tells whether `other` is.
    pub fn exchange(&mut self, other: Option<BorrowedFd<'_>>, wait: Duration) -> io::Result<bool> {
        let watched = [
            (self.stdin.if_pending(), PollFlags::OUT),
            (self.side.typed.if_pending(), PollFlags::OUT),
            (self.stdout.pipe.as_ref().map(AsFd::as_fd), PollFlags::IN),
            (self.stderr.pipe.as_ref().map(AsFd::as_fd), PollFlags::IN),
            (self.side.shown.pipe.as_ref().map(AsFd::as_fd), PollFlags::IN),
            (self.waker.pipe.as_ref().map(AsFd::as_fd), PollFlags::IN),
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
        let [stdin, typed, captures @ .., other] =
            watched.map(|(fd, _)| fd.is_some() && ready.next() == Some(true));

        let feeds = [(&mut self.stdin, stdin), (&mut self.side.typed, typed)].into_iter();
        feeds.filter(|(_, ready)| *ready).try_for_each(|(feed, _)| feed.serve())?;
        let all = [&mut self.stdout, &mut self.stderr, &mut self.side.shown, &mut self.waker];
        let all = all.into_iter().zip(captures);
        all.filter(|(_, ready)| *ready).try_for_each(|(capture, _)| capture.drain())?;
        Ok(other)
    }

    /// Whether both outputs have ended.
    pub fn are_closed(&self) -> bool {
        self.stdout.is_closed() && self.stderr.is_closed()
    }

    /// The name of a stream that has gone past its limit.
    pub fn overflow(&self) -> Option<&'static str> {
        let streams =
            [("stdout", &self.stdout), ("stderr", &self.stderr), ("terminal", &self.side.shown)];
        streams.into_iter().find(|(_, capture)| capture.overflowed()).map(|(name, _)| name)
    }
}

/// The reading end, and the writing end.
pub fn pipe() -> io::Result<(OwnedFd, OwnedFd)> {
    io::pipe().map(|(reader, writer)| (reader.into(), writer.into()))
}

pub fn non_blocking(fd: OwnedFd) -> io::Result<File> {
    ioctl_fionbio(&fd, true)?;
    Ok(fd.into())
}

/// On a pseudo-terminal, EIO means that the other side has been closed.
fn is_hang_up(error: &io::Error) -> bool {
    Errno::from_io_error(error) == Some(Errno::IO)
}

/// A child's input.
#[derive(Default)]
pub struct Feed {
    pipe: Option<File>,
    is_terminal: bool,
    bytes: Vec<u8>,
    written: usize,
    closing: bool,
}

impl Feed {
    pub fn add(&mut self, bytes: &[u8]) {
        if self.pipe.is_some() && !self.closing {
            self.bytes.extend(bytes);
        }
    }

    /// Ends the input, once all of it is written.
    pub fn close(&mut self) {
        if self.is_terminal {
            // Ctrl-D means end of file only at the start of a line. In the middle of one it just
            // flushes the line, so a second is needed.
            let mid_line =
                self.bytes.last().is_some_and(|last| ![b'\n', b'\r', END_OF_FILE].contains(last));
            return self.add(&[END_OF_FILE; 2][..1 + usize::from(mid_line)]);
        }
        self.closing = true;
        if self.unwritten().is_empty() {
            self.abandon();
        }
    }

    /// Ends the input now.
    pub fn abandon(&mut self) {
        self.pipe = None;
    }

    /// The pipe, or `None` if no bytes are waiting to be written.
    fn if_pending(&self) -> Option<BorrowedFd<'_>> {
        self.pipe.as_ref().filter(|_| !self.unwritten().is_empty()).map(AsFd::as_fd)
    }

    fn unwritten(&self) -> &[u8] {
        &self.bytes[self.written..]
    }

    fn serve(&mut self) -> io::Result<()> {
        let Some(mut pipe) = self.pipe.as_ref() else { return Ok(()) };
        match pipe.write(self.unwritten()) {
            Ok(written) => self.written += written,
            // A program is free not to read its input.
            Err(error) if error.kind() == ErrorKind::BrokenPipe || is_hang_up(&error) => {
                self.abandon()
            }
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            Err(error) => return Err(error),
        }
        if self.closing {
            self.close();
        }
        Ok(())
    }
}

/// One of a child's outputs.
#[derive(Default)]
pub struct Capture {
    pipe: Option<File>,
    /// The output so far. Bytes that are taken out of it no longer count towards the limit.
    pub bytes: Vec<u8>,
    limit: usize,
}

impl Capture {
    pub fn new(pipe: Option<OwnedFd>, limit: usize) -> io::Result<Self> {
        Ok(Self { pipe: pipe.map(non_blocking).transpose()?, bytes: Vec::new(), limit })
    }

    pub fn is_closed(&self) -> bool {
        self.pipe.is_none()
    }

    /// Takes the output so far. Returns nothing if the output is over the limit.
    pub fn take(&mut self) -> Vec<u8> {
        if self.overflowed() { Vec::new() } else { std::mem::take(&mut self.bytes) }
    }

    fn overflowed(&self) -> bool {
        self.bytes.len() > self.limit
    }

    fn drain(&mut self) -> io::Result<()> {
        let Some(pipe) = &self.pipe else { return Ok(()) };
        let room = (self.limit - self.bytes.len()).saturating_add(1).min(TURN);
        match pipe.take(room as u64).read_to_end(&mut self.bytes) {
            Ok(read) if read < room || self.overflowed() => self.pipe = None,
            Err(error) if is_hang_up(&error) => self.pipe = None,
            Err(error) if error.kind() != ErrorKind::WouldBlock => return Err(error),
            _ => {}
        }
        Ok(())
    }
}
