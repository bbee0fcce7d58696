//! A child that runs while its test does other things. A thread writes its input and reads its
//! output, so that it never blocks on a full pipe.

use std::fs::File;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rustix::process::Signal;

use super::pipes::{Capture, non_blocking, pipe};
use super::{Child, Outcome};
use crate::limits::{Breach, Charge};

/// What a background child can be told.
pub enum Order {
    /// Adds these bytes to its input.
    Write(Vec<u8>),
    /// Ends its input.
    CloseInput,
    /// Signals the child, and not the rest of its group.
    Signal(Signal),
    /// Ends the child and its group.
    Stop,
}

/// What a child has done since it was last asked.
#[derive(Debug, Default)]
pub struct News {
    /// What it has added to its standard output.
    pub stdout: Vec<u8>,
    /// What it has added to its standard error.
    pub stderr: Vec<u8>,
    /// Whether it has ended, so that no more news will come.
    pub ended: bool,
}

/// How a background child ended. The outer error means that its output exceeded the memory budget.
type Ending = Result<io::Result<Outcome>, Breach>;

/// A handle to a background child. Dropping the handle stops the child.
pub struct Background {
    orders: Sender<Order>,
    waker: File,
    output: Receiver<[Vec<u8>; 2]>,
    thread: Option<JoinHandle<Ending>>,
}

impl Background {
    /// The memory that holds the child's output is charged to `kept`.
    pub fn new(mut child: Child, kept: Charge) -> io::Result<Self> {
        let (woken, waker) = pipe()?;
        child.pipes.waker = Capture::new(Some(woken), usize::MAX)?;
        let ((orders, inbox), (outbox, output)) = (channel(), channel());
        let forwarder = Forwarder { outbox, told: [0, 0], kept };
        let thread = thread::Builder::new()
            .name("child".into())
            .spawn(move || attend(child, &inbox, forwarder))?;
        Ok(Self { orders, waker: non_blocking(waker)?, output, thread: Some(thread) })
    }

    /// An order to a child that has ended does nothing.
    pub fn order(&self, order: Order) {
        if self.orders.send(order).is_ok() {
            // This fails only if the thread has ended, or has a full pipe to wake it.
            _ = (&self.waker).write(b"!");
        }
    }

    /// Waits at most this long for news.
    pub fn read(&self, wait: Duration) -> Option<News> {
        let first = match self.output.recv_timeout(wait) {
            Ok(first) => first,
            Err(RecvTimeoutError::Timeout) => return None,
            Err(RecvTimeoutError::Disconnected) => {
                return Some(News { ended: true, ..News::default() });
            }
        };
        let mut news = News::default();
        for [stdout, stderr] in [first].into_iter().chain(self.output.try_iter()) {
            news.stdout.extend(stdout);
            news.stderr.extend(stderr);
        }
        Some(news)
    }

    /// Stops the child if it is still running, and returns its status and all its output.
    pub fn finish(&mut self) -> Ending {
        self.order(Order::Stop);
        let ending = self.thread.take().and_then(|thread| thread.join().ok());
        ending.unwrap_or_else(|| Ok(Err(io::Error::other("its outcome is lost"))))
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        // Whoever wants to know how the child ended calls `finish` first.
        _ = self.finish();
    }
}

fn attend(child: Child, orders: &Receiver<Order>, mut forwarder: Forwarder) -> Ending {
    let mut told = Ok(());
    let outcome = child.supervise(|child| {
        child.pipes.waker.bytes.clear();
        told = forwarder.tell([&child.pipes.stdout.bytes, &child.pipes.stderr.bytes]);
        for order in orders.try_iter() {
            match order {
                Order::Write(bytes) => child.pipes.stdin.add(&bytes),
                Order::CloseInput => child.pipes.stdin.close(),
                Order::Signal(signal) => child.group.signal_leader(signal),
                Order::Stop => return ControlFlow::Break(()),
            }
        }
        if told.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    told?;
    outcome.iter().try_for_each(|outcome| forwarder.tell([&outcome.stdout, &outcome.stderr]))?;
    Ok(outcome)
}

/// Passes on the part of a child's output that is new.
struct Forwarder {
    outbox: Sender<[Vec<u8>; 2]>,
    told: [usize; 2],
    kept: Charge,
}

impl Forwarder {
    fn tell(&mut self, all: [&[u8]; 2]) -> Result<(), Breach> {
        let new = [0, 1].map(|stream| all[stream][self.told[stream]..].to_vec());
        let size = new[0].len() + new[1].len();
        self.told = all.map(<[u8]>::len);
        if size > 0 {
            // The bytes are held twice: in the final outcome, and in the channel until they are
            // read.
            self.kept.grow(2 * size)?;
            // This fails only if the handle is gone, and with it all who could read.
            _ = self.outbox.send(new);
        }
        Ok(())
    }
}
