//! Messages and descriptors, passed between processes over a socket.

use std::io::{self, ErrorKind, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;
use rustix::net::sockopt::{Timeout, set_socket_timeout};
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, Shutdown, recvmsg, sendmsg, shutdown,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tracing::debug;

use super::protocol::Answer;
use crate::confine::Fault;
use crate::confine::error::Step;

/// How long the host waits for a keeper. A keeper sleeps until its new child calls `execve`, so a
/// command could stall it for ever by sending that child SIGSTOP.
const KEEPER_TIMEOUT: Duration = Duration::from_secs(30);
const SPACE: usize = rustix::cmsg_space!(ScmRights(6));

/// Each message is its length, and then its bytes in postcard's format.
#[derive(Debug)]
pub struct Channel<Socket = OwnedFd>(pub Socket);

/// The file descriptors that came with a message.
pub struct Descriptors(std::vec::IntoIter<OwnedFd>);

impl Channel {
    /// A connected pair: our end, and the end to hand to the other process.
    pub fn pair() -> io::Result<(Self, OwnedFd)> {
        let (ours, theirs) = UnixStream::pair()?;
        Ok((Self(ours.into()), theirs.into()))
    }
}

impl<Socket: AsFd> Channel<Socket> {
    pub fn send(&self, message: &impl Serialize, descriptors: &[BorrowedFd<'_>]) -> io::Result<()> {
        let mut frame = postcard::to_extend(message, vec![0; 4]).map_err(io::Error::other)?;
        let length = u32::try_from(frame.len() - 4).map_err(|_| ErrorKind::ArgumentListTooLong)?;
        frame[..4].copy_from_slice(&length.to_ne_bytes());

        let mut space = [MaybeUninit::uninit(); SPACE];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if !descriptors.is_empty() && !control.push(SendAncillaryMessage::ScmRights(descriptors)) {
            return Err(io::Error::other("a message has too many descriptors"));
        }
        let mut rest = &frame[..];
        while !rest.is_empty() {
            let send =
                || sendmsg(&self.0, &[IoSlice::new(rest)], &mut control, SendFlags::NOSIGNAL);
            rest = &rest[retry_on_intr(send)?..];
            control.clear();
        }
        Ok(())
    }

    /// Sends a message to the host.
    pub fn answer(&self, message: &impl Serialize, descriptors: &[BorrowedFd<'_>]) -> Answer<()> {
        self.send(&Answer::Ok(message), descriptors).cannot("answer the host")
    }

    /// Tells the host why nothing more will come on this channel.
    pub fn report(&self, fault: &Fault) {
        if let Err(error) = self.send(&Err::<(), _>(fault), &[]) {
            debug!(%fault, %error, "cannot report to the host");
        }
    }

    /// Sets a timeout on sends, so that a stalled keeper cannot block the host.
    pub fn limit_sends(&self) -> io::Result<()> {
        Ok(set_socket_timeout(&self.0, Timeout::Send, Some(KEEPER_TIMEOUT))?)
    }

    pub fn receive<T: DeserializeOwned>(&self) -> io::Result<(T, Descriptors)> {
        let (mut length, mut descriptors) = ([0; 4], Vec::new());
        self.fill(&mut length, &mut descriptors)?;
        let mut bytes = vec![0; u32::from_ne_bytes(length) as usize];
        self.fill(&mut bytes, &mut descriptors)?;
        let message = postcard::from_bytes(&bytes).map_err(io::Error::other)?;
        Ok((message, Descriptors(descriptors.into_iter())))
    }

    /// Receives the host's next message, or `None` if the host has hung up.
    pub fn next_order<T: DeserializeOwned>(&self) -> Answer<Option<(T, Descriptors)>> {
        match self.receive() {
            Err(error) if is_hang_up(&error) => Ok(None),
            received => received.map(Some).cannot("hear from the host"),
        }
    }

    /// Receives what [`Self::answer`] or [`Self::report`] has sent. It does not wait for ever.
    pub fn await_answer<T: DeserializeOwned>(&self) -> io::Result<Answer<(T, Descriptors)>> {
        if !self.has_message(KEEPER_TIMEOUT)? {
            return Err(ErrorKind::TimedOut.into());
        }
        let (answer, descriptors) = self.receive::<Answer<T>>()?;
        Ok(answer.map(|message| (message, descriptors)))
    }

    /// Whether a message arrives, or the other end closes, within this time.
    pub fn has_message(&self, wait: Duration) -> io::Result<bool> {
        let wait = Timespec::try_from(wait).ok();
        Ok(retry_on_intr(|| poll(&mut [PollFd::new(&self.0, PollFlags::IN)], wait.as_ref()))? > 0)
    }

    pub fn hang_up(&self) {
        // This cannot fail on one of a pair of sockets, even if the other is closed.
        _ = shutdown(&self.0, Shutdown::Both);
    }

    fn fill(&self, mut rest: &mut [u8], descriptors: &mut Vec<OwnedFd>) -> io::Result<()> {
        while !rest.is_empty() {
            let mut space = [MaybeUninit::uninit(); SPACE];
            let mut control = RecvAncillaryBuffer::new(&mut space);
            let flags = RecvFlags::CMSG_CLOEXEC;
            let receive = || recvmsg(&self.0, &mut [IoSliceMut::new(rest)], &mut control, flags);
            let received = retry_on_intr(receive)?;
            for message in control.drain() {
                if let RecvAncillaryMessage::ScmRights(passed) = message {
                    descriptors.extend(passed);
                }
            }
            if received.bytes == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            } else if received.flags.contains(rustix::net::ReturnFlags::CTRUNC) {
                return Err(rustix::io::Errno::MFILE.into());
            }
            rest = &mut rest[received.bytes..];
        }
        Ok(())
    }
}

/// Whether this error means that the other end of a channel is closed.
pub fn is_hang_up(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), BrokenPipe | ConnectionReset | UnexpectedEof)
}

impl Descriptors {
    /// The next descriptor. The protocol requires one here, so its absence is an error.
    pub fn require(&mut self) -> Answer<OwnedFd> {
        self.next()
            .ok_or_else(|| io::Error::other("it lacks a descriptor"))
            .cannot("read a message")
    }
}

impl Iterator for Descriptors {
    type Item = OwnedFd;

    fn next(&mut self) -> Option<OwnedFd> {
        self.0.next()
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};

    use super::*;

    #[test]
    fn a_long_message_brings_its_descriptors_once() {
        let (ours, theirs) = Channel::pair().unwrap();
        let (mut reader, writer) = io::pipe().unwrap();
        let long = "x".repeat(3 << 20);
        let sent = long.clone();
        let sender = std::thread::spawn(move || ours.send(&sent, &[writer.as_fd()]).unwrap());

        let theirs = Channel(theirs);
        let (message, descriptors) = theirs.receive::<String>().unwrap();
        sender.join().unwrap();
        assert!(message == long);
        descriptors.for_each(|fd| std::fs::File::from(fd).write_all(b"!").unwrap());
        let mut written = String::new();
        reader.read_to_string(&mut written).unwrap();
        assert_eq!(written, "!");
        assert_eq!(theirs.receive::<()>().err().unwrap().kind(), ErrorKind::UnexpectedEof);
    }
}
