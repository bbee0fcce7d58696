//! The hub: numbers events and alone decides the verdict, by Test2's rules.
//!
//! A [`Hub`] keeps the score of one file or subtest. A running test drives a
//! [`Stack`] of them; [`Recorded`] rebuilds them from a log. Both give out the
//! same [`Record`]s, so a formatter cannot tell a run from its replay.

mod marks;
pub mod queries;
mod recorded;
mod stack;

use provebox_facets::{EndCause, Event, FileEnd, Frame, Score, Totals};
use serde::{Deserialize, Serialize};

pub use marks::{OpenTest, TestNames, subtest_start, test_id};
pub use recorded::Recorded;
pub use stack::{Flow, Stack, StackError, TestResult};

/// The stack size, in bytes, of a thread that handles events. Events are walked recursively, and
/// may be nested hundreds deep.
pub const STACK_BYTES: usize = 16 << 20;

/// Something that a hub has to tell the formatters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub call: Call,
    /// Whether the call comes from inside a buffered subtest. Such a subtest's events are reported
    /// again, as the children of the event that closes it.
    pub buffered: bool,
}

impl Record {
    /// The record for a mark: an event that only shows where a test or subtest starts or ends.
    /// Marks go straight to the formatters. No hub scores them, and no filter or listener sees
    /// them.
    pub fn mark(event: Event) -> Self {
        Self {
            buffered: event.trace.buffered,
            call: Call::Write { event: event.into(), number: 0 },
        }
    }

    /// The event, if this writes one.
    pub fn into_event(self) -> Option<Event> {
        if let Call::Write { event, .. } = self.call { Some(*event) } else { None }
    }
}

/// A call that a hub makes on the formatters. The names are those of Perl's Test2::Formatter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Call {
    Write { event: Box<Event>, number: u64 },
    Terminate { event: Box<Event>, number: u64 },
    Finalize(Totals),
}

/// Where a hub's records go.
pub type Sink = Box<dyn FnMut(Record) + Send>;

/// Fails a file that cannot be run at all.
pub fn refuse(sink: Sink, at: Frame, why: String) -> FileEnd {
    let mut hubs = Recorded::new(sink);
    hubs.send(Event::error(why).at(at));
    hubs.finish().with_cause(Some(EndCause::Load))
}

/// One file or subtest.
#[derive(Debug, Default)]
struct Hub {
    is_subtest: bool,
    buffered: bool,
    score: Score,
    /// The test that is under way. Only a file's hub has one.
    test: Option<OpenTest>,
}

impl Hub {
    fn subtest(buffered: bool) -> Self {
        Self { is_subtest: true, buffered, ..Self::default() }
    }

    fn has_ended(&self) -> bool {
        self.score.terminated.is_some()
    }

    /// Whether the event would set a second plan. A plan is the number of assertions to expect.
    fn would_change_plan(&self, event: &Event) -> bool {
        event.plan.is_some() && self.score.has_plan()
    }

    /// Scores an event and passes it on.
    fn process(&mut self, event: Event, sink: &mut dyn FnMut(Record)) {
        let ends = self.score.record(&event);
        self.test.iter_mut().for_each(|test| test.note(&event));
        let (event, number) = (Box::new(event), self.score.counts.total());
        let terminate = ends.then(|| Call::Terminate { event: event.clone(), number });
        for call in [Call::Write { event, number }].into_iter().chain(terminate) {
            sink(Record { call, buffered: self.buffered });
        }
    }

    /// The plan that the hub adds at its end, with the number of assertions made. `None` if the
    /// test gave a plan itself.
    fn closing_plan(&self) -> Option<Event> {
        (!self.score.has_plan()).then(|| Event::plan(self.score.counts.total()))
    }

    /// The totals so far. An unmet plan is not yet a failure, since more assertions may come.
    fn state(&self) -> Totals {
        Totals {
            planned: self.score.planned(),
            count: self.score.counts.total(),
            failed: self.score.counts.failed,
            passing: self.score.is_passing(),
            is_subtest: self.is_subtest,
        }
    }

    /// Tells the formatters that the hub has ended.
    fn finalize(&self, sink: &mut dyn FnMut(Record)) {
        if self.score.bailed_out.is_none() {
            let passing = self.score.passes() && self.score.terminated.unwrap_or(0) == 0;
            let call = Call::Finalize(Totals { passing, ..self.state() });
            sink(Record { call, buffered: self.buffered });
        }
    }

    /// The verdict on a file whose hub this is.
    fn verdict(&self) -> FileEnd {
        let score = &self.score;
        let code = score.terminated.filter(|&code| code != 0);
        let exit_code = match code {
            Some(code) => code,
            None if score.passes() => 0,
            None if score.counts.failed == 0 => u8::MAX,
            None => score.counts.failed.try_into().unwrap_or(u8::MAX),
        };
        // After an error or a bail-out, do not report the unmet plan or the exit code: they are
        // only its effects.
        let explained = score.errored || score.bailed_out.is_some();
        let problem = code.map(|code| format!("ended with exit code {code}"));
        let problem = problem.or_else(|| score.unmet_plan()).filter(|_| !explained);
        FileEnd {
            exit_code,
            counts: score.counts,
            skipped: score.skip_reason().map(String::from),
            problems: problem.into_iter().collect(),
            ..FileEnd::default()
        }
        .with_cause(score.bailed_out.as_ref().map(|_| EndCause::BailOut))
    }
}

#[cfg(test)]
mod tests;
