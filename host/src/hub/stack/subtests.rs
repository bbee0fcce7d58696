//! Hubs that a test pushes: subtests and intercepts.

use provebox_facets::{Amnesty, Event, Frame, Info, Parent};

use super::level::{Audience, Level};
use super::{Misuse, Pushed, Result, Scope, Stack};
use crate::hub::{Hub, Record, subtest_start};

impl Stack {
    pub fn push_subtest(&mut self, name: String, buffered: bool, at: Frame) -> Result {
        let (top, around) = (self.top_index(), self.top());
        let at = self.call_site(top).cloned().or(Some(at));
        let heading = Event::from(Info::note(&name)).at(at.clone());
        // Force buffering if the subtest's events could not be shown in order as they happen. A
        // worker's events are reported later, and a caller's filters cannot run until its tool
        // returns.
        let delayed = around.audience == Audience::Starter
            || (around.hooks.has_filters() && self.caller().is_some());
        let mut hub = Hub::subtest(buffered || around.hub.buffered || delayed);
        // If the outer hub has ended, the subtest starts as ended too, so its events are dropped.
        hub.score.terminated = around.hub.score.terminated;
        let audience = match around.audience {
            Audience::Formatters => Audience::Formatters,
            _ => Audience::Parent,
        };
        let (nested, intercepted) = (around.nested + 1, around.intercepted);

        let mark = subtest_start(name.clone(), nested, hub.buffered).at(at.clone());
        self.push(Scope::Subtest { name }, heading.size())?;
        if !hub.buffered {
            let heading = self.stamp(top, heading);
            self.accept(top, heading)?;
        }
        if audience == Audience::Formatters && !hub.has_ended() {
            self.has_spoken = true;
            (self.sink)(Record::mark(mark));
        }
        let level = Level::new(self.new_id(), hub, audience, &self.budget);
        self.levels.push(Level { nested, intercepted, at, ..level });
        Ok(())
    }

    /// Ends the innermost subtest, and tells whether it passed.
    pub fn pop_subtest(&mut self) -> Result<bool> {
        if !matches!(self.scopes.last(), Some(Pushed { scope: Scope::Subtest { .. }, .. })) {
            return Err(Misuse("pop-subtest has no push-subtest to match"));
        }
        self.wind_up()?;
        let pass = self.close_level()?;
        self.climb().map(|()| pass)
    }

    pub fn push_intercept(&mut self) -> Result {
        self.push(Scope::Intercept, 0)?;
        let level = Level::new(self.new_id(), Hub::default(), Audience::Guest, &self.budget);
        self.levels.push(level);
        Ok(())
    }

    pub fn pop_intercept(&mut self) -> Result<Vec<Event>> {
        if !matches!(self.scopes.last(), Some(Pushed { scope: Scope::Intercept, .. })) {
            return Err(Misuse("an intercept was popped that was not pushed"));
        }
        self.wind_up()?;
        let events = std::mem::take(&mut self.top_mut().events);
        self.close_level().map(|_| events)
    }

    /// After a bail-out, closes each open subtest in turn, until the bail-out reaches the file's
    /// hub. Subtests inside an intercept are left open: the test goes on there, and pops them
    /// itself.
    pub(super) fn climb(&mut self) -> Result {
        while self.top().hub.score.bailed_out.is_some()
            && self.top_index() > 0
            && !self.top().intercepted
        {
            while self
                .scopes
                .pop_if(|pushed| !matches!(pushed.scope, Scope::Subtest { .. }))
                .is_some()
            {}
            // Remove the outer hub's filters first. The bail-out would otherwise wait for the guest
            // to filter it, and never reach the file's hub, since a guest stops after a bail-out.
            self.unhook(self.top_index() - 1)?;
            self.close_level()?;
        }
        Ok(())
    }

    /// Pops the innermost scope, which must be a subtest or an intercept. A subtest is reported as
    /// one assertion in the hub around it, as by Test2's `run_subtest`. Returns whether it passed.
    pub(super) fn close_level(&mut self) -> Result<bool> {
        let Some(Pushed { scope: Scope::Subtest { name }, .. }) = self.scopes.pop() else {
            self.levels.pop();
            return Ok(false);
        };
        let bailed_out = self.top().hub.score.bailed_out.clone();
        if bailed_out.is_some()
            && self.top().hub.buffered
            && let Some(plan) = self.top().hub.closing_plan()
        {
            let top = self.top_index();
            let plan = self.stamp(top, plan.at(self.top().at.clone()));
            self.levels[top].process(plan, &mut self.sink)?;
        }
        let Level { hub, audience, at, mut events, kept, .. } =
            self.levels.remove(self.top_index());
        drop(kept);
        let code = hub.score.terminated.filter(|&code| code != 0 && bailed_out.is_none());
        let pass = hub.score.passes() && code.is_none();
        if audience == Audience::Formatters && !self.top().hub.has_ended() {
            hub.finalize(&mut self.sink);
        }

        if hub.buffered || bailed_out.is_none() {
            if pass {
                mark_forgiven(&mut events);
            }
            let parent = Parent { buffered: hub.buffered, children: events, extra: Vec::new() };
            let mut event = Event { parent: Some(parent), ..Event::assertion(pass, name) };
            event.info.extend(hub.verdict().problems.into_iter().map(Info::diag));
            self.deliver(self.top_index(), event.at(at.clone()))?;
        }
        if let Some(reason) = bailed_out {
            self.deliver(self.top_index(), Event::bail_out(reason).at(at))?;
        }
        Ok(pass)
    }

    /// Reports events that were made elsewhere, such as parsed TAP, as a buffered subtest. `close`
    /// is the assertion with its verdict. The depths of `children` must count from 0, and are
    /// adjusted here.
    pub fn send_subtest(&mut self, mut close: Event, children: Vec<Event>, at: Frame) -> Result {
        fn deepen(event: &mut Event, by: u32) {
            event.trace.nested = event.trace.nested.saturating_add(by);
            event.trace.buffered = true;
            let children = event.parent.iter_mut().flat_map(|parent| &mut parent.children);
            children.for_each(|child| deepen(child, by));
        }

        let top = self.top_index();
        let at = self.call_site(top).cloned().or(Some(at));
        let bail_out = children.iter().find_map(Event::bailout_reason).map(Event::bail_out);
        let mut parent = Parent { buffered: true, children, extra: Vec::new() };
        parent.children.iter_mut().for_each(|child| deepen(child, self.top().nested + 1));
        close.parent = Some(parent);
        let _affordable = self.budget.charge_for(close.size() * super::level::COPIES)?;
        for event in [close].into_iter().chain(bail_out) {
            self.deliver(top, event.at(at.clone()))?;
        }
        self.climb()
    }
}

/// Marks the failures inside a subtest that passed. They were forgiven by a todo block outside the
/// subtest, so their amnesty is only inherited, which TAP does not show. As in Test2, each also
/// gets amnesty of its own, so that its line of TAP says `TODO`.
fn mark_forgiven(children: &mut [Event]) {
    for child in children {
        let failed = child.assert.as_ref().is_some_and(|assert| !assert.pass);
        if failed && child.amnesty.iter().all(|amnesty| amnesty.inherited) {
            child.amnesty.insert(0, Amnesty { tag: Amnesty::TODO.into(), ..Amnesty::default() });
        }
        if let Some(parent) = &mut child.parent {
            mark_forgiven(&mut parent.children);
        }
    }
}
