//! Joining messages to the event that they are about.

use super::Events;
use crate::Event;

impl Events {
    /// The events, with each one that is only a message merged into the assertion
    /// before it, or else the event after it, if they came from the same context.
    #[must_use]
    pub fn squash_info(&self) -> Self {
        let mut squashed = Self::default();
        // Messages of one context, which the next event may take.
        let mut waiting: Vec<Event> = Vec::new();
        for mut event in self.iter().cloned() {
            let signature = event.trace_signature();
            let is_related =
                |other: &Event| signature.is_some() && other.trace_signature() == signature;
            if !waiting.iter().all(is_related) {
                squashed.append(&mut waiting);
            }
            if !is_only_info(&event) || signature.is_none() {
                event.info.extend(waiting.drain(..).flat_map(|earlier| earlier.info));
                squashed.push(event);
                continue;
            }
            match squashed.last_mut().filter(|last| last.assert.is_some() && is_related(last)) {
                Some(assertion) => assertion.info.append(&mut event.info),
                None => waiting.push(event),
            }
        }
        squashed.append(&mut waiting);
        squashed
    }
}

fn is_only_info(event: &Event) -> bool {
    let Event { assert, plan, errors, info, .. } = event;
    !info.is_empty()
        && assert.is_none()
        && plan.is_none()
        && errors.is_empty()
        && event.halt().is_none()
}
