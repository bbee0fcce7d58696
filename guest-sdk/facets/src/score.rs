//! Test2's rules for what a series of events adds up to.

use crate::text::counted;
use crate::{Counts, Event};

/// What a hub has been told to expect.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Planned {
    /// Nothing. Test2 treats a plan for no assertions the same way.
    #[default]
    Missing,
    /// The number will come at the end.
    Open,
    /// This many assertions.
    Count(u64),
    /// Nothing will run, for this reason.
    Skip(String),
}

/// The score of one file or subtest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Score {
    /// Its assertions.
    pub counts: Counts,
    /// Its plan.
    pub plan: Planned,
    /// Whether something other than an assertion has failed it.
    pub errored: bool,
    /// The exit code that an event ended it with.
    pub terminated: Option<u8>,
    /// The reason, if it bailed out.
    pub bailed_out: Option<String>,
}

impl Score {
    /// Takes an event into account, and tells whether that event ends the hub.
    pub fn record(&mut self, event: &Event) -> bool {
        self.counts.record(event);
        self.errored |= event.causes_failure() && event.assert.is_none();
        if let Some(plan) = &event.plan {
            self.plan = match plan.count {
                _ if plan.skip => Planned::Skip(plan.details.clone().unwrap_or_default()),
                _ if plan.none => Planned::Open,
                0 => Planned::Missing,
                count => Planned::Count(count),
            };
        }
        if let Some(halt) = event.halt() {
            self.bailed_out = Some(halt.details.clone().unwrap_or_default());
        }
        let code = event.exit_code();
        self.terminated = self.terminated.max(code);
        code.is_some()
    }

    /// Whether there is a plan that can no longer be changed.
    pub fn has_plan(&self) -> bool {
        matches!(self.plan, Planned::Count(_) | Planned::Skip(_))
    }

    /// The number of assertions planned, if one was given.
    pub fn planned(&self) -> Option<u64> {
        if let Planned::Count(count) = self.plan { Some(count) } else { None }
    }

    /// The reason, if everything was skipped.
    pub fn skip_reason(&self) -> Option<&str> {
        if let Planned::Skip(reason) = &self.plan { Some(reason) } else { None }
    }

    /// Whether all is well so far: a plan that is not met yet may still be.
    pub fn is_passing(&self) -> bool {
        let within_plan = self.planned().is_none_or(|planned| self.counts.total() <= planned);
        self.counts.failed == 0 && !self.errored && within_plan
    }

    /// Why the plan is not met, if no more events come.
    pub fn unmet_plan(&self) -> Option<String> {
        match (&self.plan, self.counts.total()) {
            (Planned::Skip(_), _) => None,
            (&Planned::Count(planned), count) => (planned != count)
                .then(|| format!("planned {}, but made {count}", counted(planned, "assertion"))),
            (_, 0) => Some("no assertions were made".into()),
            (_, _) => Some("there is no plan, so the test may have stopped early".into()),
        }
    }

    /// Whether the hub passes, if no more events come. As in Test2, its exit code is another matter.
    pub fn passes(&self) -> bool {
        self.is_passing() && self.unmet_plan().is_none()
    }
}
