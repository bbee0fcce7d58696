//! Telling the user when a test file has been waiting for long, whatever it waits for.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use provebox_facets::Frame;

use super::Services;
use super::guest::lock;
use super::services::Minutes;
use crate::hub::{Call, Sink};

/// What a file is waiting for, and where, if that is known.
pub type Awaited = (String, Option<Frame>);

/// The time since a file's latest assertion.
pub struct Lull {
    services: Arc<Services>,
    file: Frame,
    since: Mutex<(Instant, Minutes)>,
}

impl Lull {
    /// Also gives the sink to use, which ends the lull at each assertion.
    pub fn watch(services: Arc<Services>, file: Frame, mut sink: Sink) -> (Arc<Self>, Sink) {
        let now = || (Instant::now(), Minutes::default());
        let lull = Arc::new(Self { services, file, since: now().into() });
        let own = lull.clone();
        let sink: Sink = Box::new(move |record| {
            if matches!(&record.call, Call::Write { event, .. } if event.assert.is_some()) {
                *lock(&own.since) = now();
            }
            sink(record);
        });
        (lull, sink)
    }

    /// Call this while waiting. Each minute, it tells the user.
    pub fn note(&self, awaited: impl FnOnce() -> Awaited) {
        let time = {
            let (since, minutes) = &mut *lock(&self.since);
            minutes.reach(since.elapsed())
        };
        if let Some(time) = time {
            let (what, at) = awaited();
            let at = at.as_ref().unwrap_or(&self.file);
            (self.services.notice)(&format!(
                "{at}: slow: no result for {time}; waiting for {what}"
            ));
        }
    }
}

impl fmt::Debug for Lull {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lull").field("file", &self.file).finish_non_exhaustive()
    }
}
