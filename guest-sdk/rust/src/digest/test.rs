//! The cases of one test, summed up as one.

use std::mem::take;

use provebox_facets::{Event, Frame, TestEnd};

use super::{Case, MOST_CAUSES, Outcome};

/// A test comes out as the last of these that any of its cases does.
const GRAVITY: [Outcome; 5] =
    [Outcome::Skipped, Outcome::Passed, Outcome::Todo, Outcome::Error, Outcome::Failed];

/// A test whose end has not come.
#[derive(Debug)]
pub struct OpenTest {
    summary: Case,
    /// `None` until it has a result.
    outcome: Option<Outcome>,
    /// How many more failures it has than [`MOST_CAUSES`].
    omitted: u64,
}

impl OpenTest {
    pub fn new(name: &str, at: Frame) -> Self {
        let summary = Case { at: Some(at), ..Case::new(Outcome::Passed, name, "") };
        Self { summary, outcome: None, omitted: 0 }
    }

    /// A test in which the whole file is skipped has not passed.
    pub fn observe(&mut self, event: &Event) {
        if let Some(plan) = event.plan.as_ref().filter(|plan| plan.skip && event.trace.nested == 0)
        {
            self.add(Case::new(Outcome::Skipped, "", plan.details.as_deref().unwrap_or_default()));
        }
    }

    pub fn add(&mut self, mut case: Case) {
        let gravity = |outcome| GRAVITY.iter().position(|&known| Some(known) == outcome);
        if gravity(Some(case.outcome)) > gravity(self.outcome) {
            self.outcome = Some(case.outcome);
            self.summary.reason.clone_from(&case.reason);
        }
        self.summary.seconds += case.seconds;
        if !case.outcome.fails() {
            return;
        }
        let inner = take(&mut case.causes);
        let adds_to_them = inner.is_empty() || !case.reason.is_empty() || !case.details.is_empty();
        for cause in inner.into_iter().chain(adds_to_them.then_some(case)) {
            match self.summary.causes.len() {
                ..MOST_CAUSES => self.summary.causes.push(cause),
                _ => self.omitted += 1,
            }
        }
    }

    /// What `end` says cannot undo a failure, or make one.
    pub fn into_case(self, end: Option<&TestEnd>) -> Case {
        let Self { mut summary, outcome, omitted } = self;
        match outcome {
            Some(outcome) => summary.outcome = outcome,
            None if end.is_some_and(|end| end.passed) => {}
            None => (summary.outcome, summary.reason) = (Outcome::Skipped, "no result".into()),
        }
        if omitted > 0 {
            summary.details.add("DIAG", &format!("{omitted} more inside it failed"));
        }
        Case { seconds: end.map_or(summary.seconds, |end| end.seconds), ..summary }
    }
}
