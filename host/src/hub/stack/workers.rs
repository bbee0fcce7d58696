//! The stack of a worker, and how its events come back.

use provebox_facets::Event;

use super::level::{Audience, Level};
use super::{Result, Stack};
use crate::hub::Hub;

/// Each worker has its own range of this many ids for hubs and contexts, so that ids never collide.
const IDS_PER_WORKER: u64 = 1 << 32;

impl Stack {
    /// A stack for the worker with this number. Its outermost hub has the id and depth of our
    /// innermost one, and keeps its events for `adopt`.
    pub fn fork(&self, worker: u64) -> Self {
        let top = self.top();
        let hub =
            Hub { buffered: top.hub.buffered, is_subtest: top.hub.is_subtest, ..Hub::default() };
        let level = Level::new(top.id, hub, Audience::Starter, &self.budget);
        Self {
            levels: vec![Level { nested: top.nested, intercepted: top.intercepted, ..level }],
            worker: Some(self.amnesty(self.top_index())),
            next_id: (worker + 1).wrapping_mul(IDS_PER_WORKER),
            ..Self::new(Box::new(drop), self.limits, self.budget.clone())
        }
    }

    pub fn is_worker(&self) -> bool {
        self.worker.is_some()
    }

    /// Whether the guest that is running is neither a tool nor a worker.
    pub fn is_test_itself(&self) -> bool {
        !self.is_worker() && self.caller().is_none()
    }

    /// The events that a worker or an isolated test has kept.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.levels[0].kept = self.budget.charge();
        std::mem::take(&mut self.levels[0].events)
    }

    /// Adds a worker's events to the innermost hub, which must be the one that started the worker.
    /// The events already have their amnesty.
    pub fn adopt(&mut self, worker: &mut Self) -> Result {
        let mut events = worker.take_events().into_iter().map(|event| confine(event, "a worker"));
        events.try_for_each(|event| self.admit(self.top_index(), event))?;
        self.climb()
    }
}

/// Disarms an event that ended a worker with success. It would also end the hub that started the
/// worker, and all later failures would be dropped. A skip of everything becomes one skipped
/// assertion, with this name.
pub(super) fn confine(mut event: Event, name: &str) -> Event {
    if event.exit_code() != Some(0) {
        return event;
    }
    event.control = None;
    if let Some(plan) = event.plan.take_if(|plan| plan.skip)
        && event.assert.is_none()
        && event.errors.is_empty()
    {
        let skip = Event::skip(name, plan.details.unwrap_or_default());
        event.assert = skip.assert;
        event.amnesty.extend(skip.amnesty);
    }
    event
}
