//! The tests of a file. They have no hubs of their own: a test is a stretch of the file's events.

use std::time::Instant;

use provebox_facets::{Attempt, TestStart};

use super::{Flow, Misuse, Result, Stack};
use crate::clock;
use crate::hub::{OpenTest, Record};

impl Stack {
    /// Fails unless a test could start now.
    pub fn check_between_tests(&self) -> Result {
        if !self.is_test_itself() {
            Err(Misuse("a tool or a worker cannot have tests of its own"))
        } else if self.top_index() > 0 || self.top().hub.test.is_some() {
            Err(Misuse("a test cannot start inside another, a subtest or an intercept"))
        } else {
            Ok(())
        }
    }

    pub fn start_test(&mut self, test: TestStart, file: &str) -> Result {
        self.check_between_tests()?;
        if self.flow() != Flow::Over {
            let (test, mark) = OpenTest::start(test, file);
            (self.has_spoken, self.test_started) = (true, Instant::now());
            self.levels[0].hub.test = Some(test);
            (self.sink)(Record::mark(mark));
        }
        Ok(())
    }

    pub fn end_test(&mut self) -> Result {
        let is_innermost = self.top().hub.test.is_some() && self.caller().is_none();
        if !is_innermost && self.flow() != Flow::Over {
            return Err(Misuse("a test was ended that is not the innermost thing under way"));
        }
        self.close_test(self.test_seconds(), Vec::new());
        Ok(())
    }

    pub(super) fn test_seconds(&self) -> f64 {
        clock::seconds(self.test_started.elapsed())
    }

    /// Ends the test that is under way, if one is.
    pub(super) fn close_test(&mut self, seconds: f64, attempts: Vec<Attempt>) {
        if let Some(test) = self.levels[0].hub.test.take() {
            (self.sink)(Record::mark(test.end(seconds, attempts)));
        }
    }
}
