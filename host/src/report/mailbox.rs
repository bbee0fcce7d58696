//! The queue between the jobs and the dispatcher.
//!
//! A channel would wake the dispatcher for every event. This queue wakes it only for a full batch,
//! or when the last job ends. Otherwise the dispatcher wakes on its own timeout.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use provebox_facets::{FileEnd, FileStart};

use super::{Format, Step};
use crate::hub::Sink;
use crate::lock::lock;

/// This many waiting bytes wake the dispatcher.
const BATCH: usize = 256 * 1024;
/// This many waiting bytes block the jobs, so a slow reader slows the run and does not fill memory.
const FULL: usize = 4 * BATCH;

pub enum Message {
    Step {
        file: u64,
        step: Step,
    },
    Notice(String),
    /// A test has chosen a formatter. It replaces the run's only one, which has been sent nothing
    /// but the file's start so far.
    Switch(Format),
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    filled: Condvar,
    emptied: Condvar,
}

#[derive(Default)]
struct Queue {
    messages: Vec<Message>,
    bytes: usize,
    closed: bool,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        lock(&self.queue)
    }

    fn close(&self) {
        self.lock().closed = true;
        self.filled.notify_all();
        self.emptied.notify_all();
    }
}

/// The sending end of the queue, which the jobs hold.
#[derive(Clone)]
pub struct Outbox(Arc<Shared>);

impl Outbox {
    /// Announces a file, and returns the sink for its hub.
    pub fn start_file(&self, start: FileStart) -> Sink {
        let (outbox, file) = (self.clone(), start.index);
        self.post_step(file, Step::Start(start));
        Box::new(move |record| outbox.post_step(file, Step::Record(record)))
    }

    pub fn end_file(&self, index: u64, end: FileEnd) {
        self.post_step(index, Step::End(end));
    }

    pub fn notice(&self, text: &str) {
        self.post(text.len(), Message::Notice(text.into()));
    }

    pub fn switch(&self, format: Format) {
        self.post(0, Message::Switch(format));
    }

    fn post_step(&self, file: u64, step: Step) {
        self.post(step.size(), Message::Step { file, step });
    }

    fn post(&self, bytes: usize, message: Message) {
        let is_full = |queue: &mut Queue| queue.bytes >= FULL && !queue.closed;
        let mut queue = self
            .0
            .emptied
            .wait_while(self.0.lock(), is_full)
            .unwrap_or_else(PoisonError::into_inner);
        if queue.bytes < BATCH && queue.bytes + bytes >= BATCH {
            self.0.filled.notify_one();
        }
        queue.bytes += bytes;
        queue.messages.push(message);
    }
}

/// The receiving end of the queue, which the dispatcher holds.
#[derive(Default)]
pub struct Inbox(Arc<Shared>);

impl Inbox {
    pub fn outbox(&self) -> Outbox {
        Outbox(self.0.clone())
    }

    /// Something that closes the queue when dropped, so that a panic on one
    /// side does not leave the other waiting.
    pub fn closer(&self) -> impl Send + use<> {
        Self(self.0.clone())
    }

    /// What has come, after waiting at most this long; `None` once all is taken and no more can come.
    pub fn take(&self, wait: Duration) -> Option<Vec<Message>> {
        let is_low = |queue: &mut Queue| queue.bytes < BATCH && !queue.closed;
        let waited = self.0.filled.wait_timeout_while(self.0.lock(), wait, is_low);
        let (mut queue, _) = waited.unwrap_or_else(PoisonError::into_inner);
        queue.bytes = 0;
        self.0.emptied.notify_all();
        let messages = std::mem::take(&mut queue.messages);
        (!messages.is_empty() || !queue.closed).then_some(messages)
    }
}

impl Drop for Inbox {
    fn drop(&mut self) {
        self.0.close();
    }
}
