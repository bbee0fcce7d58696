//! Sending the results of a file's steps, each of which is a test.
//!
//! A result is sent as soon as it is known, so that nothing which stops the file can lose it.

use provebox_facets::{Event, Info};

use super::{Step, frame};
use crate::hub;
use crate::tests::{Test, Turn};

#[derive(Debug)]
pub struct Report {
    /// The results so far, each with its test, in a file that may yet skip itself: a skip voids
    /// them. Their tests start only when they are sent.
    held: Option<Vec<(Test, Event)>>,
    /// The test of the running step, unless results are held.
    turn: Option<Turn>,
    has_sent: bool,
}

impl Report {
    /// In a file that `may_skip` itself, results wait for its end.
    pub fn new(may_skip: bool) -> Self {
        Self { held: if may_skip { Some(Vec::new()) } else { None }, turn: None, has_sent: false }
    }

    /// Starts a step's test, which is then open if the file is stopped.
    pub fn start(&mut self, step: &Step) {
        if self.held.is_none() {
            self.turn = Some(step.test().start());
        }
        self.expect(step, &[]);
    }

    /// Says what to report if the file is stopped while this step runs.
    pub fn expect(&self, step: &Step, output: &[u8]) {
        let held = self.held.iter().flatten().map(|(_, event)| event.clone());
        hub::send_if_stopped(held.chain([step.stopped(output)]));
    }

    /// Reports the result of the step that has started, and ends its test.
    pub fn conclude(&mut self, step: &Step, result: Event) {
        if let Some(held) = &mut self.held {
            return held.push((step.test(), result));
        }
        hub::send_if_stopped([]);
        hub::send(result);
        (self.turn, self.has_sent) = (None, true);
    }

    /// Skips the file. If some results are out already, they stand, and these steps are
    /// skipped, of which the first is the running one.
    pub fn skip(mut self, rest: &[Step], reason: &str, hint: Option<String>) {
        hub::send_if_stopped([]);
        if let Some(hint) = hint {
            hub::send(Event::from(Info::hint(hint)).at(frame(0)));
        }
        if !self.has_sent {
            return hub::send(Event::skip_all(reason).at(frame(0)));
        }
        for step in rest {
            let _turn = self.turn.take().unwrap_or_else(|| step.test().start());
            hub::send(step.skip(reason));
        }
    }

    /// Sends the results that have waited.
    pub fn end(self) {
        hub::send_if_stopped([]);
        for (test, event) in self.held.into_iter().flatten() {
            let _turn = test.start();
            hub::send(event);
        }
    }
}
