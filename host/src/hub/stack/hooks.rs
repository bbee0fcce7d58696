//! Hooks: a filter can change or drop an event before the hub scores it, and a listener sees it
//! afterwards. Both are a guest's closures, which the host cannot call while the guest is calling
//! the host. So events wait here until the guest fetches them.

use std::collections::VecDeque;

use provebox_facets::Event;

use super::{Misuse, Result, Stack};
use crate::limits::Charge;

#[derive(Default)]
pub struct Hooks {
    filters: bool,
    listeners: bool,
    unfiltered: VecDeque<(Event, Charge)>,
    /// The events that listeners have yet to see, each with the number of its hub's latest
    /// assertion.
    unheard: VecDeque<(Event, u64, Charge)>,
}

impl Hooks {
    pub fn has_filters(&self) -> bool {
        self.filters
    }
}

impl Stack {
    pub fn watch(&mut self, hub: u64, filters: bool, listeners: bool) -> Result {
        let hooks = &mut self.own_level(hub)?.hooks;
        (hooks.filters, hooks.listeners) = (filters, listeners);
        Ok(())
    }

    /// The next event that waits for a hook: its hub's id, the event, and an assertion number. The
    /// number is `Some` for a listener, and `None` for a filter.
    pub fn next_hook_call(&mut self) -> Option<(u64, Event, Option<u64>)> {
        let first = self.first_own_index();
        self.levels[first..].iter_mut().find_map(|level| match level.hooks.unheard.pop_front() {
            Some((event, number, _)) => Some((level.id, event, Some(number))),
            None => {
                level.hooks.unfiltered.front().map(|(event, _)| (level.id, event.clone(), None))
            }
        })
    }

    /// Takes the filters' version of the oldest waiting event, or `None` if they dropped it.
    /// Filters cannot change an event's depth, its `buffered` flag or its subtest's children.
    pub fn answer_filter(&mut self, hub: u64, json: Option<&str>) -> Result {
        let waiting = self.own_level(hub)?.hooks.unfiltered.pop_front();
        let (original, _) = waiting.ok_or(Misuse("no event is waiting for a filter"))?;
        let Some(json) = json else { return Ok(()) };

        let event = Event::from_json(json, self.limits.nesting());
        let mut event = Event { parent: None, ..event.map_err(|error| self.malformed(error))? };
        self.check(&event)?;
        event.parent = original.parent;
        (event.trace.nested, event.trace.buffered) =
            (original.trace.nested, original.trace.buffered);
        let index = self.index_of(hub)?;
        if index != self.top_index() && event.exit_code().is_some() {
            return Err(Misuse("a hub cannot end while another is open inside it"));
        }
        self.accept(index, event)?;
        self.climb()
    }

    /// Gives an event to a hub, or leaves it for the hub's filters.
    pub(super) fn admit(&mut self, index: usize, event: Event) -> Result {
        let hooks = &mut self.levels[index].hooks;
        if !hooks.filters && hooks.unfiltered.is_empty() {
            return self.accept(index, event);
        }
        let kept = self.budget.charge_for(event.size())?;
        hooks.unfiltered.push_back((event, kept));
        Ok(())
    }

    /// Gives an event to a hub and its listeners, unless the hub has ended.
    pub(super) fn accept(&mut self, index: usize, mut event: Event) -> Result {
        let level = &mut self.levels[index];
        if level.hub.has_ended() {
            return Ok(());
        }
        if level.hub.would_change_plan(&event) {
            let errors = Event::error("there is a plan already, and it cannot be changed").errors;
            event.errors.extend(errors);
            (event.plan, event.amnesty) = (None, Vec::new());
        }
        if level.hooks.listeners {
            let number = level.hub.score.counts.total() + u64::from(event.assert.is_some());
            let kept = self.budget.charge_for(event.size())?;
            level.hooks.unheard.push_back((event.clone(), number, kept));
        }
        level.process(event, &mut self.sink)
    }

    /// Removes a hub's hooks. Events that still wait for a filter are accepted unchanged.
    pub(super) fn unhook(&mut self, index: usize) -> Result {
        let hooks = std::mem::take(&mut self.levels[index].hooks);
        hooks.unfiltered.into_iter().try_for_each(|(event, _)| self.accept(index, event))
    }
}
