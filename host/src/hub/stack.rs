//! The hubs of a running test: the file's, and one for each open subtest.

use provebox_facets::{Amnesty, Event, FileEnd, Frame, Info, JsonError, Parent, Totals};

use super::{Hub, Sink};
use crate::clock;
use crate::limits::{Breach, Budget, Charge, Limit, Limits};

/// Why a test cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum StackError {
    #[error("{0}")]
    Misuse(&'static str),
    #[error("a facet is malformed: {0}")]
    Malformed(JsonError),
    #[error(transparent)]
    Limit(#[from] Breach),
}

type Result<T = ()> = std::result::Result<T, StackError>;

/// A buffered subtest reaches a formatter whole, and is copied there a few times.
/// The test pays for those, so that it meets its memory limit before the formatter does.
const COPIES: usize = 8;

/// Something that was pushed and must be popped. The kinds share one stack, so
/// that a tool can neither leave its own open nor close its caller's.
#[derive(Debug)]
enum Scope {
    Subtest,
    Todo { reason: String, depth: usize },
    Tool { caller: Frame },
}

/// A hub, and what only a live one has.
struct Level {
    hub: Hub,
    name: String,
    at: Option<Frame>,
    /// The events of a buffered subtest.
    children: Vec<Event>,
    follow_ups: Vec<u32>,
    /// Whether `done_testing` has been called.
    done: bool,
    /// The memory that all this takes.
    kept: Charge,
}

impl Level {
    fn new(hub: Hub, name: String, at: Option<Frame>, kept: Charge) -> Self {
        Self { hub, name, at, children: Vec::new(), follow_ups: Vec::new(), done: false, kept }
    }
}

/// Everything that a test file's guests report goes through here.
pub struct Stack {
    root: Level,
    subtests: Vec<Level>,
    /// Each with the memory that its text takes.
    scopes: Vec<(Scope, Charge)>,
    sink: Sink,
    limits: Limits,
    budget: Budget,
}

impl Stack {
    pub fn new(sink: Sink, limits: Limits, budget: Budget) -> Self {
        let root = Level::new(Hub::default(), String::new(), None, budget.charge());
        Self { root, subtests: Vec::new(), scopes: Vec::new(), sink, limits, budget }
    }

    /// Takes an event from a guest, and tells whether the hub is still open.
    pub fn send(&mut self, mut event: Event) -> Result<bool> {
        self.limits.check(Limit::EventSize, event.size(), "an event")?;
        event.check_fields(self.limits.nesting()).map_err(|error| match error {
            JsonError::TooDeep(_) => self.limits.breach(Limit::Nesting, "a facet").into(),
            error => StackError::Malformed(error),
        })?;
        if event.parent.is_some() {
            return Err(StackError::Misuse("only the end of a subtest may have a `parent` facet"));
        }
        if self.top().hub.terminated.is_some() {
            return Ok(false);
        }
        if self.top().hub.would_change_plan(&event) {
            return Err(StackError::Misuse("there is a plan already, and it cannot be changed"));
        }
        event.trace.frame = self.caller().cloned().or(event.trace.frame);
        self.deliver(event)?;

        // A bail-out ends every subtest on its way to the file's hub.
        while self.top().hub.bailed_out.is_some() && !self.subtests.is_empty() {
            while self.scopes.pop().is_some_and(|(scope, _)| !matches!(scope, Scope::Subtest)) {}
            self.close_subtest()?;
        }
        Ok(self.top().hub.terminated.is_none())
    }

    /// Whether an event has ended the file.
    pub fn has_ended(&self) -> bool {
        self.root.hub.terminated.is_some()
    }

    pub fn has_bailed_out(&self) -> bool {
        self.root.hub.bailed_out.is_some()
    }

    /// The innermost hub's state so far.
    pub fn state(&self) -> Totals {
        self.top().hub.state()
    }

    /// The call site of the outermost tool that is running.
    pub fn caller(&self) -> Option<&Frame> {
        self.scopes.iter().find_map(|(scope, _)| match scope {
            Scope::Tool { caller } => Some(caller),
            _ => None,
        })
    }

    pub fn push_subtest(&mut self, name: String, buffered: bool, at: Frame) -> Result {
        let at = Some(self.caller().cloned().unwrap_or(at));
        let heading = Event::from(Info::note(&name)).at(at.clone());
        let mut hub = Hub::subtest(buffered || self.top().hub.buffered);
        // Inside a hub that has ended, a subtest must stay as silent as it is.
        hub.terminated = self.top().hub.terminated;

        self.push(Scope::Subtest, heading.size())?;
        if !hub.buffered && hub.terminated.is_none() {
            self.deliver(heading)?;
        }
        self.subtests.push(Level::new(hub, name, at, self.budget.charge()));
        Ok(())
    }

    /// Ends the innermost subtest, and tells whether it passed.
    pub fn pop_subtest(&mut self) -> Result<bool> {
        if !matches!(self.scopes.last(), Some((Scope::Subtest, _))) {
            return Err(StackError::Misuse("pop-subtest has no push-subtest to match"));
        }
        self.imply_done_testing()?;
        self.scopes.pop();
        self.close_subtest()
    }

    pub fn push_todo(&mut self, reason: String) -> Result {
        let size = reason.len();
        self.push(Scope::Todo { reason, depth: self.subtests.len() }, size)
    }

    pub fn pop_todo(&mut self) -> Result {
        self.pop(|scope| matches!(scope, Scope::Todo { .. }), "pop-todo has no push-todo to match")
    }

    pub fn enter_tool(&mut self, caller: Frame) -> Result {
        let size = Event::default().at(caller.clone()).size();
        self.push(Scope::Tool { caller }, size)
    }

    pub fn leave_tool(&mut self) -> Result {
        self.pop(|scope| matches!(scope, Scope::Tool { .. }), "it left a subtest or todo open")
    }

    pub fn add_follow_up(&mut self, token: u32) -> Result {
        if !self.owns_top() {
            return Err(StackError::Misuse("a tool may add follow-ups only to its own subtests"));
        }
        let level = self.top_mut();
        level.kept.grow(size_of::<u32>())?;
        level.follow_ups.push(token);
        Ok(())
    }

    /// The follow-up that is due next: the latest.
    pub fn take_follow_up(&mut self) -> Option<u32> {
        let due = self.owns_top() && self.top().hub.terminated.is_none();
        self.top_mut().follow_ups.pop_if(|_| due)
    }

    pub fn done_testing(&mut self, at: Frame) -> Result {
        if self.top().done {
            return Err(StackError::Misuse("done_testing was called twice"));
        }
        let at = self.caller().cloned().unwrap_or(at);
        self.end_assertions(Some(at))
    }

    /// Notes that the test has returned normally.
    pub fn returned(&mut self) -> Result {
        if !self.scopes.is_empty() {
            return Err(StackError::Misuse("the test left a subtest or todo open"));
        }
        self.imply_done_testing()
    }

    /// Fails the file, and every open subtest, with an error that nothing forgives.
    pub fn abort(&mut self, message: String, at: Option<Frame>) {
        let error = Event::error(message).at(self.caller().cloned().or(at));
        self.scopes.clear();
        // The limits must not keep the news of their own breach from the report.
        self.budget.waive();
        while let Some(level) = self.subtests.last_mut() {
            level.hub.errored = true;
            _ = self.close_subtest();
        }
        _ = self.deliver(error);
    }

    /// Gives the verdict.
    pub fn finish(&mut self) -> FileEnd {
        self.root.hub.finalize(&mut self.sink);
        self.root.hub.verdict()
    }

    fn top(&self) -> &Level {
        self.subtests.last().unwrap_or(&self.root)
    }

    fn top_mut(&mut self) -> &mut Level {
        self.subtests.last_mut().unwrap_or(&mut self.root)
    }

    /// Whether the innermost hub belongs to the guest that is running.
    fn owns_top(&self) -> bool {
        let mut scopes = self.scopes.iter().rev().map(|(scope, _)| scope);
        !matches!(
            scopes.find(|scope| !matches!(scope, Scope::Todo { .. })),
            Some(Scope::Tool { .. })
        )
    }

    fn push(&mut self, scope: Scope, size: usize) -> Result {
        let what = "the nesting of subtests, todos and tool calls";
        self.limits.check(Limit::Nesting, self.scopes.len() + 1, what)?;
        self.limits.check(Limit::EventSize, size, "a name or reason")?;
        let mut kept = self.budget.charge();
        kept.grow(size)?;
        self.scopes.push((scope, kept));
        Ok(())
    }

    fn pop(&mut self, is_kind: fn(&Scope) -> bool, otherwise: &'static str) -> Result {
        self.scopes
            .pop_if(|(scope, _)| is_kind(scope))
            .map(drop)
            .ok_or(StackError::Misuse(otherwise))
    }

    fn imply_done_testing(&mut self) -> Result {
        if self.top().done { Ok(()) } else { self.end_assertions(self.top().at.clone()) }
    }

    fn end_assertions(&mut self, at: Option<Frame>) -> Result {
        let level = self.top_mut();
        level.done = true;
        if level.hub.terminated.is_some() {
            return Ok(());
        }
        if !level.follow_ups.is_empty() {
            return Err(StackError::Misuse("the hub ended before its follow-ups were run"));
        }
        level.hub.closing_plan().map_or(Ok(()), |plan| self.deliver(plan.at(at)))
    }

    /// Stamps an event with what the host knows, and gives it to the innermost hub.
    fn deliver(&mut self, mut event: Event) -> Result {
        let nested = self.subtests.len();
        for (scope, _) in &self.scopes {
            if let Scope::Todo { reason, depth } = scope {
                let amnesty = Amnesty::new(Amnesty::TODO, reason);
                event.amnesty.push(Amnesty { inherited: *depth < nested, ..amnesty });
            }
        }
        let level = self.subtests.last_mut().unwrap_or(&mut self.root);
        event.trace.nested = nested.try_into().unwrap_or(u32::MAX);
        event.trace.buffered = level.hub.buffered;
        event.trace.stamp = Some(clock::stamp());
        if level.hub.buffered {
            level.kept.grow(event.size() * COPIES)?;
            level.children.push(event.clone());
        }
        level.hub.process(event, &mut self.sink);
        Ok(())
    }

    /// Reports the innermost subtest in the hub around it, as Test2's `run_subtest` does.
    fn close_subtest(&mut self) -> Result<bool> {
        let bailed_out = self.top().hub.bailed_out.clone();
        if bailed_out.is_some()
            && self.top().hub.buffered
            && let Some(plan) = self.top().hub.closing_plan()
        {
            self.deliver(plan.at(self.top().at.clone()))?;
        }
        let Some(Level { hub, name, at, mut children, .. }) = self.subtests.pop() else {
            return Ok(false);
        };
        let code = hub.terminated.filter(|&code| code != 0 && bailed_out.is_none());
        let pass = hub.passes() && code.is_none();
        if self.top().hub.terminated.is_some() {
            return Ok(pass);
        }
        hub.finalize(&mut self.sink);

        if hub.buffered || bailed_out.is_none() {
            if pass {
                mark_forgiven(&mut children);
            }
            let parent = Parent { buffered: hub.buffered, children, extra: Vec::new() };
            let mut event = Event { parent: Some(parent), ..Event::assertion(pass, name) };
            event.info.extend(hub.verdict().problems.into_iter().map(Info::diag));
            self.deliver(event.at(at.clone()))?;
        }
        if let Some(reason) = bailed_out {
            self.deliver(Event::bail_out(reason).at(at))?;
        }
        Ok(pass)
    }
}

/// A failure in a subtest that passed had inherited amnesty. Test2 gives it some
/// of its own too, so that its line of TAP says `TODO`.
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
