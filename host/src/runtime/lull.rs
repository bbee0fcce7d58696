//! Telling the user when a test file has been waiting for long, whatever it waits for.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use provebox_facets::Frame;

use super::Services;
use super::guest::lock;
use super::services::Minutes;
use crate::hub::{Call, Sink};

/// The time since a file's latest assertion.
pub struct Lull {
    services: Arc<Services>,
    state: Mutex<State>,
}

struct State {
    since: Instant,
    /// The place of that assertion; at first, the whole file.
    after: Frame,
    minutes: Minutes,
}

impl Lull {
    /// Also gives the sink to use, which ends the lull at each assertion.
    pub fn watch(services: Arc<Services>, file: Frame, mut sink: Sink) -> (Arc<Self>, Sink) {
        let state = State { since: Instant::now(), after: file, minutes: Minutes::default() };
        let lull = Arc::new(Self { services, state: state.into() });
        let own = lull.clone();
        let sink: Sink = Box::new(move |record| {
            if let Call::Write { event, .. } = &record.call
                && event.assert.is_some()
            {
                let mut state = lock(&own.state);
                (state.since, state.minutes) = (Instant::now(), Minutes::default());
                if let Some(at) = &event.trace.frame {
                    state.after.file.clone_from(&at.file);
                    state.after.line = at.line;
                }
            }
            sink(record);
        });
        (lull, sink)
    }

    /// Call this while waiting. Each minute, it tells the user.
    pub fn note(&self, awaited: impl FnOnce() -> String) {
        let State { since, after, minutes } = &mut *lock(&self.state);
        if let Some(time) = minutes.reach(since.elapsed()) {
            let awaited = awaited();
            (self.services.notice)(&format!(
                "{after}: slow: {time} since the last result, waiting for {awaited}"
            ));
        }
    }
}

impl fmt::Debug for Lull {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lull").finish_non_exhaustive()
    }
}
