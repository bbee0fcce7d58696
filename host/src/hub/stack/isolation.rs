//! The stack of an isolated test, and how its events come to the hub of its file.
//!
//! Such a test is like a worker: its events wait until the file's hub takes them. That hub
//! then numbers and judges them, as if the tests had run one after another.

use provebox_facets::{Attempt, Event, TestStart};

use super::workers::confine;
use super::{Result, Stack};
use crate::limits::{Budget, Limits};

/// All that an isolated test reported.
#[derive(Debug, Default)]
pub struct TestResult {
    /// The events of the test's last attempt.
    pub events: Vec<Event>,
    pub seconds: f64,
    pub attempts: Vec<Attempt>,
}

impl TestResult {
    pub fn passed(&self) -> bool {
        let fails = |event: &Event| event.causes_failure() || event.exit_code().unwrap_or(0) != 0;
        !self.events.iter().any(fails)
    }
}

impl Stack {
    pub fn for_isolated_test(limits: Limits, budget: Budget) -> Self {
        Self::new(Box::new(drop), limits, budget).fork(0)
    }

    /// Reports an isolated test in the hub of its file.
    pub fn adopt_test(&mut self, test: TestStart, file: &str, result: TestResult) -> Result {
        let name = test.name.clone();
        self.start_test(test, file)?;
        let mut events = result.events.into_iter().map(|event| confine(event, &name));
        events.try_for_each(|event| self.accept(0, event))?;
        self.close_test(result.seconds, result.attempts);
        Ok(())
    }
}
