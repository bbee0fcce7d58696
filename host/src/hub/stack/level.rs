//! One level of the stack: a hub, with the state that only a running test needs and a replay does
//! not, such as hooks and a context.

use provebox_facets::{Event, Frame, Score, Totals};

use super::Result;
use super::contexts::Context;
use super::hooks::Hooks;
use crate::hub::{Hub, Record};
use crate::limits::{Budget, Charge};

/// How many times its size a held-back event is charged to the test's memory. A buffered subtest
/// reaches a formatter whole, and is copied there a few times. Charging for the copies makes a huge
/// subtest fail the test, rather than the formatter.
pub const COPIES: usize = 8;

/// Who gets a hub's events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    Formatters,
    /// The hub is an intercept: its events go to the guest that pushed it.
    Guest,
    /// The hub is a worker's outermost: its events go to the hub that started the worker.
    Starter,
    /// The hub is a subtest inside an intercept or a worker: its events appear only as the children
    /// of the event that closes it.
    Parent,
}

impl Audience {
    /// Whether the hub adds a plan for itself.
    pub fn may_plan(self) -> bool {
        matches!(self, Self::Formatters | Self::Parent)
    }
}

pub struct Level {
    pub id: u64,
    pub nested: u32,
    /// Whether `done_testing` has been called.
    pub done: bool,
    pub uuid: Option<String>,
    pub(super) hub: Hub,
    pub(super) audience: Audience,
    /// Whether this hub is an intercept, or inside one.
    pub(super) intercepted: bool,
    /// The place in the test where this hub was pushed.
    pub(super) at: Option<Frame>,
    /// The hub's events, kept if it is buffered or its audience is not the formatters.
    pub(super) events: Vec<Event>,
    pub(super) follow_ups: Vec<u32>,
    pub(super) context: Option<Context>,
    pub(super) hooks: Hooks,
    /// The memory that all this takes.
    pub(super) kept: Charge,
}

impl Level {
    pub(super) fn new(id: u64, hub: Hub, audience: Audience, budget: &Budget) -> Self {
        Self {
            id,
            nested: 0,
            done: false,
            uuid: None,
            hub,
            audience,
            intercepted: audience == Audience::Guest,
            at: None,
            events: Vec::new(),
            follow_ups: Vec::new(),
            context: None,
            hooks: Hooks::default(),
            kept: budget.charge(),
        }
    }

    pub fn totals(&self) -> Totals {
        self.hub.state()
    }

    pub fn score(&self) -> &Score {
        &self.hub.score
    }

    pub fn is_buffered(&self) -> bool {
        self.hub.buffered
    }

    /// Scores an event, and passes it on or keeps it.
    pub(super) fn process(&mut self, event: Event, sink: &mut dyn FnMut(Record)) -> Result {
        if self.hub.buffered || self.audience != Audience::Formatters {
            self.kept.grow(event.size() * if self.intercepted { 1 } else { COPIES })?;
            self.events.push(event.clone());
        }
        match self.audience {
            Audience::Formatters => self.hub.process(event, sink),
            _ => _ = self.hub.score.record(&event),
        }
        Ok(())
    }
}
