//! The host's end of the channel to the builder or a keeper, which finds out why it has failed.
//!
//! A closed socket tells nothing. But a helper that ends by itself first sends the reason (see
//! `last_words`), and one that is killed has a wait status.

use std::io;
use std::os::fd::BorrowedFd;
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tracing::debug;

use super::channel::{Channel, Descriptors, is_hang_up};
use super::protocol::Answer;
use crate::confine::{Fault, Helper};
use crate::lock::lock;
use crate::reason;

/// The process at the other end.
pub trait Process {
    const HELPER: Helper;

    /// How it ended. It has closed its channel without a word, so it is gone or about to be.
    fn fate(&self) -> Fault;

    /// Ends it, where closing its channel is not enough.
    fn kill(&self) {}
}

#[derive(Debug)]
pub struct Peer<P> {
    channel: Mutex<Channel>,
    /// The first failure, which is the answer to all that is asked later.
    fault: OnceLock<Fault>,
    pub process: P,
}

impl<P: Process> Peer<P> {
    pub fn new(channel: Channel, process: P) -> Self {
        Self { channel: channel.into(), fault: OnceLock::new(), process }
    }

    /// Sends a message that has no answer on this channel.
    pub fn tell(&self, message: &impl Serialize, descriptors: &[BorrowedFd<'_>]) -> Answer<()> {
        self.exchange(|channel| channel.send(message, descriptors).map(Ok))
    }

    pub fn ask<T: DeserializeOwned>(
        &self,
        message: &impl Serialize,
        descriptors: &[BorrowedFd<'_>],
    ) -> Answer<(T, Descriptors)> {
        self.exchange(|channel| {
            channel.send(message, descriptors).and_then(|()| channel.await_answer())
        })
    }

    /// Waits for a message that the helper sends unasked.
    pub fn hear<T: DeserializeOwned>(&self) -> Answer<(T, Descriptors)> {
        self.exchange(Channel::await_answer)
    }

    /// Fails if the helper, which owes no answer, has ended.
    pub fn check(&self) -> Answer<()> {
        self.exchange(|channel| match channel.has_message(Duration::ZERO)? {
            true => Ok(channel.await_answer::<()>()?.map(drop)),
            false => Ok(Ok(())),
        })
    }

    /// Gives up on the helper after an error on another channel to it, and says what happened.
    pub fn explain(&self, error: io::Error) -> Fault {
        let channel = lock(&self.channel);
        self.fail(&channel, || self.diagnose(&channel, &error))
    }

    pub fn hang_up(&self) {
        lock(&self.channel).hang_up();
    }

    fn exchange<T>(&self, talk: impl FnOnce(&Channel) -> io::Result<Answer<T>>) -> Answer<T> {
        let channel = lock(&self.channel);
        if let Some(fault) = self.fault.get() {
            return Err(fault.clone());
        }
        match talk(&channel) {
            Ok(Ok(answer)) => Ok(answer),
            Ok(Err(fault)) => Err(self.fail(&channel, || fault)),
            Err(error) => Err(self.fail(&channel, || self.diagnose(&channel, &error))),
        }
    }

    fn diagnose(&self, channel: &Channel, error: &io::Error) -> Fault {
        if is_hang_up(error) {
            return match channel.await_answer::<()>() {
                Ok(Err(last_words)) => last_words,
                Err(error) if is_hang_up(&error) => self.process.fate(),
                _ => Fault::Silent(P::HELPER),
            };
        }
        match error.kind() {
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => Fault::Silent(P::HELPER),
            _ => Fault::Step { step: format!("talk to {}", P::HELPER), reason: reason(error) },
        }
    }

    /// Ends the helper, since an answer that came late would be taken for that to the next request.
    fn fail(&self, channel: &Channel, why: impl FnOnce() -> Fault) -> Fault {
        let give_up = || {
            let fault = why();
            debug!(%fault, "gave up on {}", P::HELPER);
            channel.hang_up();
            self.process.kill();
            fault
        };
        self.fault.get_or_init(give_up).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Killed;

    impl Process for Killed {
        const HELPER: Helper = Helper::Keeper;

        fn fate(&self) -> Fault {
            Fault::Ended(Self::HELPER, None)
        }
    }

    fn ended_with(last_words: Option<&Fault>) -> Peer<Killed> {
        let (ours, theirs) = Channel::pair().unwrap();
        let theirs = Channel(theirs);
        if let Some(fault) = last_words {
            theirs.report(fault);
        }
        theirs.hang_up();
        Peer::new(ours, Killed)
    }

    #[test]
    fn however_an_end_is_noticed_its_reason_is_given_and_kept() {
        let ways: [fn(&Peer<Killed>) -> Fault; 4] = [
            |peer| peer.tell(&(), &[]).unwrap_err(),
            |peer| peer.hear::<u64>().err().unwrap(),
            |peer| peer.check().unwrap_err(),
            |peer| peer.explain(io::ErrorKind::UnexpectedEof.into()),
        ];
        let fault = Fault::Step { step: "go on".into(), reason: "no".into() };
        let ends =
            [(Some(&fault), "cannot go on: no"), (None, "the keeper of the room was killed")];
        for (last_words, expected) in ends {
            for notice in ways {
                let peer = ended_with(last_words);
                assert_eq!(notice(&peer).to_string(), expected);
                assert_eq!(peer.ask::<()>(&(), &[]).err().unwrap().to_string(), expected);
            }
        }
    }
}
