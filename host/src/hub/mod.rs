//! The hub: numbers events and alone decides the verdict, by Test2's rules.
//!
//! A [`Hub`] keeps the score of one file or subtest. A running test drives a
//! [`Stack`] of them; [`Recorded`] rebuilds them from a log. Both give out the
//! same [`Record`]s, so a formatter cannot tell a run from its replay.

mod recorded;
mod stack;

use provebox_facets::text::counted;
use provebox_facets::{Counts, Event, FileEnd, Totals};
use serde::{Deserialize, Serialize};

pub use recorded::Recorded;
pub use stack::{Stack, StackError};

/// Something that a hub has to tell the formatters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub call: Call,
    /// Whether it happened inside a buffered subtest.
    pub buffered: bool,
}

/// The calls of Test2::Formatter that a hub makes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Call {
    Write { event: Box<Event>, number: u64 },
    Terminate { event: Box<Event>, number: u64 },
    Finalize(Totals),
}

/// Where a hub's records go.
pub type Sink = Box<dyn FnMut(Record) + Send>;

#[derive(Clone, Debug, Default, PartialEq)]
enum Plan {
    /// Test2 treats a plan for no assertions the same way.
    #[default]
    Missing,
    /// The number will come at the end.
    Open,
    Count(u64),
    Skip(String),
}

/// The score of one file or subtest.
#[derive(Debug, Default)]
struct Hub {
    is_subtest: bool,
    buffered: bool,
    counts: Counts,
    plan: Plan,
    /// Whether an error has failed the hub.
    errored: bool,
    /// The exit code that an event ended the hub with.
    terminated: Option<u8>,
    bailed_out: Option<String>,
}

impl Hub {
    fn subtest(buffered: bool) -> Self {
        Self { is_subtest: true, buffered, ..Self::default() }
    }

    /// Whether the event has a plan, when the hub has one already.
    fn would_change_plan(&self, event: &Event) -> bool {
        event.plan.is_some() && matches!(self.plan, Plan::Count(_) | Plan::Skip(_))
    }

    /// Scores an event and passes it on.
    fn process(&mut self, event: Event, sink: &mut Sink) {
        self.counts.record(&event);
        self.errored |= event.causes_failure() && event.assert.is_none();
        if let Some(plan) = &event.plan {
            self.plan = match plan.count {
                _ if plan.skip => Plan::Skip(plan.details.clone().unwrap_or_default()),
                _ if plan.none => Plan::Open,
                0 => Plan::Missing,
                count => Plan::Count(count),
            };
        }

        let mut code = event.control.as_ref().and_then(|control| control.terminate);
        if let Some(halt) = event.halt() {
            self.bailed_out = Some(halt.details.clone().unwrap_or_default());
            code = code.filter(|&code| code != 0).or(Some(u8::MAX));
        } else if event.plan.as_ref().is_some_and(|plan| plan.skip) {
            code = code.or(Some(0));
        }
        self.terminated = self.terminated.max(code);

        let (event, number) = (Box::new(event), self.counts.total());
        let terminate = code.map(|_| Call::Terminate { event: event.clone(), number });
        for call in [Call::Write { event, number }].into_iter().chain(terminate) {
            sink(Record { call, buffered: self.buffered });
        }
    }

    /// The plan that the hub adds for itself when its assertions are done.
    fn closing_plan(&self) -> Option<Event> {
        matches!(self.plan, Plan::Missing | Plan::Open).then(|| Event::plan(self.counts.total()))
    }

    /// The state so far: a plan that is not met yet may still be.
    fn state(&self) -> Totals {
        let planned = if let Plan::Count(count) = self.plan { Some(count) } else { None };
        let Counts { failed, .. } = self.counts;
        let count = self.counts.total();
        let passing =
            failed == 0 && !self.errored && planned.is_none_or(|planned| count <= planned);
        Totals { planned, count, failed, passing, is_subtest: self.is_subtest }
    }

    /// Why the hub, now that it has ended, does not meet its plan.
    fn unmet_plan(&self) -> Option<String> {
        match (&self.plan, self.counts.total()) {
            (Plan::Skip(_), _) => None,
            (&Plan::Count(planned), count) => (planned != count)
                .then(|| format!("planned {}, but made {count}", counted(planned, "assertion"))),
            (_, 0) => Some("no assertions were made".into()),
            (_, _) => Some("there is no plan, so the test may have stopped early".into()),
        }
    }

    /// Whether the ended hub passes. As in Test2, its exit code is another matter.
    fn passes(&self) -> bool {
        self.state().passing && self.unmet_plan().is_none()
    }

    /// Tells the formatters that the hub has ended.
    fn finalize(&self, sink: &mut Sink) {
        if self.bailed_out.is_none() {
            let passing = self.passes() && self.terminated.unwrap_or(0) == 0;
            let call = Call::Finalize(Totals { passing, ..self.state() });
            sink(Record { call, buffered: self.buffered });
        }
    }

    /// The verdict on a file whose hub this is.
    fn verdict(&self) -> FileEnd {
        let code = self.terminated.filter(|&code| code != 0);
        let exit_code = match code {
            Some(code) => code,
            None if self.passes() => 0,
            None if self.counts.failed == 0 => u8::MAX,
            None => self.counts.failed.try_into().unwrap_or(u8::MAX),
        };
        // An error or a bail-out is the cause; the unmet plan is only its effect.
        let explained = self.errored || self.bailed_out.is_some();
        let problem = code.map(|code| format!("ended with exit code {code}"));
        FileEnd {
            exit_code,
            counts: self.counts,
            skipped: if let Plan::Skip(reason) = &self.plan { Some(reason.clone()) } else { None },
            problems: problem
                .or_else(|| self.unmet_plan())
                .filter(|_| !explained)
                .into_iter()
                .collect(),
            ..FileEnd::default()
        }
    }
}

#[cfg(test)]
mod tests;
