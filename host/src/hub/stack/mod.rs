//! The hubs of a running test: the file's, and one for each open subtest or intercept.
//!
//! The terms come from Perl's Test2. An *intercept* captures events for the test to inspect, and
//! does not report them. In a *todo* block failures are expected: its events get *amnesty*, so they
//! do not fail the file. A *plan* is the number of assertions to expect. A *follow-up* is a guest's
//! callback that runs just before a hub ends. A *bail-out* stops the whole run.

mod contexts;
mod hooks;
mod isolation;
mod level;
mod named_tests;
mod subtests;
mod workers;

use std::time::Instant;

use provebox_facets::{Amnesty, Event, Field, FileEnd, Frame, JsonError, Mark};

use super::{Hub, Sink};
use crate::clock;
use crate::limits::{Breach, Budget, Charge, Limit, Limits};
use contexts::Context;
pub use isolation::TestResult;
use level::{Audience, Level};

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

use StackError::Misuse;

type Result<T = ()> = std::result::Result<T, StackError>;

/// Whether a guest should go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Open,
    /// The innermost hub has ended.
    Closed,
    /// The file has ended.
    Over,
}

/// Something that was pushed and must be popped. The kinds share one stack, so
/// that a tool can neither leave its own open nor close its caller's.
#[derive(Debug)]
enum Scope {
    Subtest { name: String },
    Intercept,
    Todo { reason: String },
    Hidden { hub: usize, context: Option<Context> },
    Tool { caller: Frame, holders: u32 },
}

#[derive(Debug)]
struct Pushed {
    scope: Scope,
    /// The index of the hub that was innermost when this scope was pushed.
    over: usize,
    _kept: Charge,
}

/// Everything that a test file's guests report goes through here.
pub struct Stack {
    /// Never empty: the first is the file's.
    levels: Vec<Level>,
    scopes: Vec<Pushed>,
    /// `Some` if this is a worker's stack. It holds the amnesty of the todo blocks that were open
    /// when the worker was started.
    worker: Option<Vec<Amnesty>>,
    /// The next number for a hub or a context.
    next_id: u64,
    has_spoken: bool,
    /// When the latest test started.
    test_started: Instant,
    /// The events that the guest wants sent if the host stops it, as on a timeout.
    last_words: (Vec<Event>, Charge),
    chosen_exit_code: u8,
    sink: Sink,
    limits: Limits,
    budget: Budget,
}

impl Stack {
    pub fn new(sink: Sink, limits: Limits, budget: Budget) -> Self {
        Self {
            levels: vec![Level::new(0, Hub::default(), Audience::Formatters, &budget)],
            scopes: Vec::new(),
            worker: None,
            next_id: 1,
            has_spoken: false,
            test_started: Instant::now(),
            last_words: (Vec::new(), budget.charge()),
            chosen_exit_code: 0,
            sink,
            limits,
            budget,
        }
    }

    /// Takes an event from a guest, for the innermost hub.
    pub fn send(&mut self, event: Event) -> Result {
        self.send_to(self.top().id, event)
    }

    pub fn send_to(&mut self, hub: u64, mut event: Event) -> Result {
        let index = self.index_of(hub)?;
        self.check(&event)?;
        if event.parent.is_some() {
            return Err(Misuse("only the end of a subtest may have a `parent` facet"));
        }
        if index != self.top_index() && event.exit_code().is_some() {
            return Err(Misuse("a hub cannot end while another is open inside it"));
        }
        event.trace.frame = self.call_site(index).cloned().or(event.trace.frame);
        self.deliver(index, event)?;
        self.climb()
    }

    /// Keeps events to be sent by [`Self::abort`], in place of any that were kept before.
    pub fn send_if_stopped(&mut self, events: Vec<Event>) -> Result {
        self.last_words = (Vec::new(), self.budget.charge());
        events.iter().try_for_each(|event| self.check(event))?;
        self.last_words.1.grow(events.iter().map(Event::size).sum())?;
        self.last_words.0 = events;
        Ok(())
    }

    /// The source line that is running: the call site of the current tool, or else the location of
    /// the last event given to `send_if_stopped`.
    pub fn current_line(&self) -> Option<&Frame> {
        self.caller().or_else(|| self.last_words.0.last()?.trace.frame.as_ref())
    }

    /// Whether a failure would count now: it would have no amnesty, and not be intercepted.
    pub fn counts_failures(&self) -> bool {
        !self.top().intercepted && self.amnesty(self.top_index()).is_empty()
    }

    /// Fails the file with this event, bypassing any open subtest, intercept or todo block. Does
    /// nothing if the file has ended.
    pub fn fail_file(&mut self, event: Event) {
        let event = Event { amnesty: Vec::new(), ..self.stamp(0, event) };
        self.levels[0].kept.waive();
        if self.flow() != Flow::Over {
            _ = self.levels[0].process(event, &mut self.sink);
        }
    }

    pub fn flow(&self) -> Flow {
        match self.levels.as_slice() {
            [file, ..] if file.hub.has_ended() => Flow::Over,
            [.., top] if top.hub.has_ended() => Flow::Closed,
            _ => Flow::Open,
        }
    }

    pub fn has_bailed_out(&self) -> bool {
        self.levels[0].hub.score.bailed_out.is_some()
    }

    /// Whether any event has been sent.
    pub fn has_spoken(&self) -> bool {
        self.has_spoken
    }

    /// The hubs, outermost first.
    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    pub fn top(&self) -> &Level {
        &self.levels[self.top_index()]
    }

    /// The call site of the outermost tool that is running.
    pub fn caller(&self) -> Option<&Frame> {
        self.scopes.iter().find_map(|pushed| match &pushed.scope {
            Scope::Tool { caller, .. } => Some(caller),
            _ => None,
        })
    }

    pub fn push_todo(&mut self, reason: String) -> Result {
        let size = reason.len();
        self.push(Scope::Todo { reason }, size)
    }

    pub fn pop_todo(&mut self) -> Result {
        match self.scopes.pop_if(|pushed| matches!(pushed.scope, Scope::Todo { .. })) {
            Some(_) => Ok(()),
            None => Err(Misuse("pop-todo has no push-todo to match")),
        }
    }

    pub fn add_follow_up(&mut self, hub: u64, token: u32) -> Result {
        let level = self.own_level(hub)?;
        level.kept.grow(size_of::<u32>())?;
        level.follow_ups.push(token);
        Ok(())
    }

    /// Removes the innermost hub's next follow-up, and returns its token. The one added last runs
    /// first.
    pub fn take_follow_up(&mut self) -> Option<u32> {
        let level = self.own_level(self.top().id).ok().filter(|level| !level.hub.has_ended())?;
        level.follow_ups.pop()
    }

    pub fn done_testing(&mut self, at: Frame) -> Result {
        if self.top().done {
            return Err(Misuse("done_testing was called twice"));
        }
        if self.worker.is_some() && self.top_index() == 0 {
            return Err(Misuse("a worker cannot end the hub that started it"));
        }
        self.end_assertions(self.call_site(self.top_index()).cloned().or(Some(at)))
    }

    /// Notes that the test has returned normally.
    pub fn returned(&mut self) -> Result {
        if self.flow() == Flow::Over {
            return Ok(());
        }
        if !self.scopes.is_empty() {
            return Err(Misuse("the test left a subtest or todo open"));
        }
        if self.levels[0].hub.test.is_some() {
            return Err(Misuse("a test was started and not ended"));
        }
        self.wind_up()
    }

    /// Fails the file, and every open subtest, with an error that no todo block or filter can
    /// suppress.
    pub fn abort(&mut self, message: String, at: Option<Frame>) {
        let error = Event::error(message).at(self.caller().cloned().or(at));
        // Waive the memory limit. If that limit is what stopped the guest, the error could not be
        // reported otherwise.
        self.levels.iter_mut().for_each(|level| level.kept.waive());
        for event in std::mem::take(&mut self.last_words.0) {
            _ = self.send(event);
        }
        self.scopes
            .retain(|pushed| matches!(pushed.scope, Scope::Subtest { .. } | Scope::Intercept));
        self.worker.iter_mut().for_each(Vec::clear);
        for index in (0..self.levels.len()).rev() {
            _ = self.unhook(index);
        }
        while !self.scopes.is_empty() {
            self.top_mut().hub.score.errored = true;
            _ = self.close_level();
        }
        let error = self.stamp(0, error);
        _ = self.levels[0].process(error, &mut self.sink);
    }

    /// Hands over the sink, so that something else can report this file, such as the TAP reader.
    pub fn take_sink(&mut self) -> Sink {
        std::mem::replace(&mut self.sink, Box::new(drop))
    }

    /// Moves the hubs out of the guests' reach, and leaves an empty stack that reports to nobody.
    #[must_use]
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(Box::new(drop), self.limits, self.budget.clone()))
    }

    pub fn exit_code(&self) -> u8 {
        self.verdict().exit_code
    }

    pub fn set_exit_code(&mut self, code: u8) {
        self.chosen_exit_code = code;
    }

    /// Gives the verdict.
    pub fn finish(&mut self) -> FileEnd {
        self.close_test(self.test_seconds(), Vec::new());
        self.levels[0].hub.finalize(&mut self.sink);
        self.verdict()
    }

    fn verdict(&self) -> FileEnd {
        let mut verdict = self.levels[0].hub.verdict();
        if ![0, verdict.exit_code].contains(&self.chosen_exit_code) {
            verdict.exit_code = self.chosen_exit_code;
            verdict.problems.push(format!("the test set its exit code to {}", verdict.exit_code));
        }
        verdict
    }

    fn top_index(&self) -> usize {
        self.levels.len() - 1
    }

    fn top_mut(&mut self) -> &mut Level {
        let top = self.top_index();
        &mut self.levels[top]
    }

    fn index_of(&self, hub: u64) -> Result<usize> {
        self.levels.iter().rposition(|level| level.id == hub).ok_or(Misuse("that hub has ended"))
    }

    fn new_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id - 1
    }

    /// The index of the outermost hub that the running guest owns. A tool owns only the hubs that
    /// it has pushed itself.
    fn first_own_index(&self) -> usize {
        let tool = self.scopes.iter().rfind(|pushed| matches!(pushed.scope, Scope::Tool { .. }));
        tool.map_or(0, |tool| tool.over + 1)
    }

    fn own_level(&mut self, hub: u64) -> Result<&mut Level> {
        match self.index_of(hub)? {
            index if index >= self.first_own_index() => Ok(&mut self.levels[index]),
            _ => Err(Misuse("a tool may add hooks and follow-ups only to hubs of its own")),
        }
    }

    /// The location to report for a hub's events, in place of their own: the running tool's call
    /// site, or else that of the hub's context.
    fn call_site(&self, index: usize) -> Option<&Frame> {
        self.caller().or(self.levels[index].context.as_ref().map(|context| &context.at))
    }

    fn push(&mut self, scope: Scope, size: usize) -> Result {
        let what = "the nesting of subtests, todos and tool calls";
        self.limits.check(Limit::Nesting, self.scopes.len() + 1, what)?;
        let kept = self.keep(size)?;
        self.scopes.push(Pushed { scope, over: self.top_index(), _kept: kept });
        Ok(())
    }

    /// Charges for a guest's text that will be copied into events.
    fn keep(&self, size: usize) -> Result<Charge> {
        self.limits.check(Limit::EventSize, size, "a name or reason")?;
        Ok(self.budget.charge_for(size)?)
    }

    fn check(&self, event: &Event) -> Result {
        self.limits.check(Limit::EventSize, event.size(), "an event")?;
        if Field::find(&event.extra, Mark::FACET).is_some() {
            return Err(StackError::Malformed(JsonError::Taken(Mark::FACET.into())));
        }
        event.check_fields(self.limits.nesting()).map_err(|error| self.malformed(error))
    }

    fn malformed(&self, error: JsonError) -> StackError {
        match error {
            JsonError::TooDeep(_) => self.limits.breach(Limit::Nesting, "a facet").into(),
            error => StackError::Malformed(error),
        }
    }

    /// Ends the innermost hub's work: removes its hooks, reports a context that was never released,
    /// and adds the closing plan if one is due.
    fn wind_up(&mut self) -> Result {
        let top = self.top_index();
        self.unhook(top)?;
        self.report_leak(top)?;
        let plans = self.top().audience.may_plan() && !self.top().done;
        if plans { self.end_assertions(self.top().at.clone()) } else { Ok(()) }
    }

    fn end_assertions(&mut self, at: Option<Frame>) -> Result {
        let level = self.top_mut();
        level.done = true;
        if !level.follow_ups.is_empty() && !level.hub.has_ended() {
            return Err(Misuse("the hub ended before its follow-ups were run"));
        }
        let plan = level.hub.closing_plan();
        plan.map_or(Ok(()), |plan| self.deliver(self.top_index(), plan.at(at)))
    }

    /// Gives a new event to a hub, by way of its filters.
    fn deliver(&mut self, index: usize, event: Event) -> Result {
        let event = self.stamp(index, event);
        self.admit(index, event)
    }

    /// Adds what the host knows to an event: its amnesty, depth, time and ids.
    fn stamp(&mut self, index: usize, mut event: Event) -> Event {
        self.has_spoken = true;
        let todos = self.amnesty(index);
        // As in Test2, inside a todo block a diagnostic with no assertion or error becomes a note,
        // since the failure that it explains is expected.
        if !todos.is_empty() && event.assert.is_none() && event.errors.is_empty() {
            for info in event.info.iter_mut().filter(|info| info.tag == "DIAG") {
                (info.tag, info.debug) = ("NOTE".into(), false);
            }
        }
        event.amnesty.extend(todos);
        let level = &self.levels[index];
        event.trace.nested = level.nested;
        event.trace.buffered = level.hub.buffered;
        event.trace.stamp = Some(clock::stamp());
        self.identify(index, &mut event.trace);
        event
    }

    /// The amnesty that the todo blocks give to a hub's events.
    fn amnesty(&self, index: usize) -> Vec<Amnesty> {
        let inherited = |amnesty: &Amnesty| Amnesty {
            inherited: amnesty.inherited || index > 0,
            ..amnesty.clone()
        };
        let mut all: Vec<_> = self.worker.iter().flatten().map(inherited).collect();
        for Pushed { scope, over, .. } in &self.scopes {
            match scope {
                Scope::Intercept if *over < index => all.clear(),
                Scope::Todo { reason } if *over <= index => {
                    all.push(Amnesty {
                        inherited: *over < index,
                        ..Amnesty::new(Amnesty::TODO, reason)
                    });
                }
                _ => {}
            }
        }
        all
    }
}
