//! Contexts. While a guest holds a hub's context, that hub's events are reported at the place where
//! the context was acquired. So a failure inside a helper function points to the line that called
//! the helper. A call of a tool holds a context too.

use provebox_facets::{Event, Field, Frame, Trace, Value};

use super::{Misuse, Pushed, Result, Scope, Stack};
use crate::limits::Charge;

#[derive(Debug)]
pub struct Context {
    id: u64,
    pub at: Frame,
    holders: u32,
    /// The depth of the guest's call stack when the context was first acquired. A later `acquire`
    /// that is no deeper shows that the first holder returned without releasing it.
    depth: Option<u32>,
    uuid: Option<String>,
    kept: Charge,
}

/// What a guest learns on acquiring a context.
pub struct Hold {
    pub id: u64,
    pub hub: u64,
    pub at: Frame,
    pub fresh: bool,
}

impl Stack {
    pub fn acquire(&mut self, hub: Option<u64>, at: Frame, depth: Option<u32>) -> Result<Hold> {
        let index = self.index_or_top(hub)?;
        let held_at = self.levels[index].context.as_ref().and_then(|context| context.depth);
        if self.caller().is_none() && depth.zip(held_at).is_some_and(|(new, old)| new <= old) {
            self.report_leak(index)?;
        }
        let mut context = match self.levels[index].context.take() {
            Some(context) => context,
            None => {
                let at = self.caller().cloned().unwrap_or(at);
                let kept = self.keep(at.size())?;
                Context { id: self.new_id(), at, holders: 0, depth, uuid: None, kept }
            }
        };
        context.holders = context.holders.saturating_add(1);
        let (level, fresh) = (&mut self.levels[index], context.holders == 1);
        let hold = Hold { id: context.id, hub: level.id, at: context.at.clone(), fresh };
        level.context = Some(context);
        Ok(hold)
    }

    /// Releases one hold on a context, and returns whether it was the last. Returns false if no hub
    /// has that context any more.
    pub fn release(&mut self, id: u64) -> bool {
        self.levels.iter_mut().any(|level| {
            let Some(context) = level.context.as_mut().filter(|context| context.id == id) else {
                return false;
            };
            context.holders -= 1;
            level.context.take_if(|context| context.holders == 0).is_some()
        })
    }

    pub fn push_hidden(&mut self, hub: Option<u64>) -> Result {
        let hub = self.index_or_top(hub)?;
        let context = self.levels[hub].context.take();
        self.push(Scope::Hidden { hub, context }, 0)
    }

    pub fn pop_hidden(&mut self) -> Result {
        let popped = self.scopes.pop_if(|pushed| matches!(pushed.scope, Scope::Hidden { .. }));
        let Some(Pushed { scope: Scope::Hidden { hub, context }, .. }) = popped else {
            return Err(Misuse("pop-hidden has no push-hidden to match"));
        };
        self.report_leak(hub)?;
        self.levels[hub].context = context;
        Ok(())
    }

    pub fn enter_tool(&mut self, caller: Frame) -> Result {
        let caller = self.acquire(None, caller, None)?.at;
        let size = caller.size();
        self.push(Scope::Tool { caller, holders: self.holders() }, size)
    }

    pub fn leave_tool(&mut self) -> Result {
        match self.scopes.pop_if(|pushed| matches!(pushed.scope, Scope::Tool { .. })) {
            Some(Pushed { scope: Scope::Tool { holders, .. }, .. })
                if holders == self.holders() =>
            {
                self.top().context.as_ref().map(|context| context.id).map(|id| self.release(id));
                Ok(())
            }
            Some(_) => Err(Misuse("it did not release each context exactly once")),
            None => Err(Misuse("it left a subtest or todo open")),
        }
    }

    pub fn set_context_uuid(&mut self, id: u64, uuid: String) -> Result {
        let mut contexts = self.levels.iter_mut().filter_map(|level| level.context.as_mut());
        if let Some(context) = contexts.find(|context| context.id == id) {
            context.kept.grow(uuid.len())?;
            context.uuid = Some(uuid);
        }
        Ok(())
    }

    pub fn set_hub_uuid(&mut self, hub: u64, uuid: String) -> Result {
        let level = self.own_level(hub)?;
        level.kept.grow(uuid.len())?;
        level.uuid = Some(uuid);
        Ok(())
    }

    /// If a hub still has a context, some guest never released it. Drops the context, and fails the
    /// hub.
    pub(super) fn report_leak(&mut self, index: usize) -> Result {
        let Some(Context { at, .. }) = self.levels[index].context.take() else { return Ok(()) };
        let tool = at.subname.as_ref().map(|name| format!(" by {name}")).unwrap_or_default();
        let error = Event::error(format!("a context was acquired{tool} and never released"));
        self.deliver(index, error.at(at))
    }

    /// Adds to a trace which hub and context its event came from. Any UUIDs are always added. The
    /// numeric `hid` and `cid` would only lengthen a log, so only intercepted events get them.
    pub(super) fn identify(&mut self, index: usize, trace: &mut Trace) {
        let mut add = |key: &str, value: Value| {
            trace.extra.retain(|field| field.name != key);
            trace.extra.push(Field::new(key, value.to_string()));
        };
        let level = &self.levels[index];
        let context = level.context.as_ref();
        level.uuid.iter().for_each(|uuid| add("huuid", uuid.into()));
        context.iter().flat_map(|context| &context.uuid).for_each(|uuid| add("uuid", uuid.into()));
        if level.intercepted {
            add("hid", level.id.into());
            add("cid", context.map(|context| context.id).unwrap_or_else(|| self.new_id()).into());
        }
    }

    fn holders(&self) -> u32 {
        self.top().context.as_ref().map_or(0, |context| context.holders)
    }

    fn index_or_top(&self, hub: Option<u64>) -> Result<usize> {
        hub.map_or(Ok(self.top_index()), |hub| self.index_of(hub))
    }
}
