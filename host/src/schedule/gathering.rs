//! Bringing the isolated tests of one file together, in the file's order.

use std::collections::BTreeMap;

use provebox_facets::{Attempt, Event, FileEnd, TestStart};

use crate::halt::Halt;
use crate::hub::{Stack, TestResult};
use crate::limits::{Budget, Charge, Limits};
use crate::stop::{Reason, Stop};
use crate::testing::{Proposals, TestFile};

/// How an isolated test came out.
pub struct Outcome {
    pub result: TestResult,
    pub proposals: Proposals,
}

pub struct Gathering {
    stack: Stack,
    proposals: Proposals,
    /// The failed attempts of tests that were retried. The file's end repeats them, for formatters
    /// that do not track single tests.
    attempts: Vec<Attempt>,
    /// How many tests have been reported.
    reported: usize,
    /// The tests that have ended but must wait for an earlier test to be reported, by position. The
    /// value is `None` for a test that never ran.
    early: BTreeMap<usize, Option<(TestResult, Charge)>>,
    budget: Budget,
    /// The memory charged for `proposals`.
    kept: Charge,
    /// The first reason why a test could not be run or reported. It fails the file at its end.
    halt: Option<Halt>,
}

impl Gathering {
    pub fn new(stack: Stack, proposals: Proposals, limits: Limits) -> Self {
        let budget = Budget::new(limits);
        let (early, kept) = (BTreeMap::new(), budget.charge());
        Self {
            stack,
            proposals,
            attempts: Vec::new(),
            reported: 0,
            early,
            budget,
            kept,
            halt: None,
        }
    }

    /// Takes the outcome of the test at this position, and reports every test that no longer waits
    /// for an earlier one. `start` gives the name and line of the test at a position. Returns how
    /// many tests have been dealt with so far.
    pub fn add(
        &mut self,
        file: &str,
        start: impl Fn(usize) -> TestStart,
        position: usize,
        outcome: Result<Outcome, Halt>,
        stop: &Stop,
    ) -> usize {
        let held = outcome.and_then(|outcome| self.hold(outcome));
        self.early.insert(position, held.map_err(|halt| _ = self.halt.get_or_insert(halt)).ok());
        while let Some(next) = self.early.remove(&self.reported) {
            self.attempts.extend(next.iter().flat_map(|(result, _)| result.attempts.clone()));
            if let Some((result, _kept)) = next
                && let Err(error) = self.stack.adopt_test(start(self.reported), file, result)
            {
                self.halt.get_or_insert(error.into());
            }
            self.reported += 1;
        }
        if self.stack.has_bailed_out() {
            stop.order(Reason::BailOut);
        }
        self.reported
    }

    fn hold(
        &mut self,
        Outcome { result, proposals }: Outcome,
    ) -> Result<(TestResult, Charge), Halt> {
        let kept = self.budget.charge_for(result.events.iter().map(Event::size).sum())?;
        self.kept.grow(proposals.size())?;
        self.proposals.append(proposals);
        Ok((result, kept))
    }

    /// Gives the hub's verdict, and all that the tests have proposed.
    pub fn finish(&mut self, file: &TestFile) -> (FileEnd, Proposals) {
        let halt = self.halt.take().filter(|_| !self.stack.has_bailed_out());
        let halt = halt.or_else(|| self.stack.returned().err().map(Halt::from));
        if let Some(halt) = &halt {
            self.stack.abort(halt.to_string(), Some(file.whole()));
        }
        let end = FileEnd { attempts: std::mem::take(&mut self.attempts), ..self.stack.finish() };
        let cause = halt.and_then(|halt| halt.cause()).or(end.cause());
        (end.with_cause(cause), std::mem::take(&mut self.proposals))
    }
}
