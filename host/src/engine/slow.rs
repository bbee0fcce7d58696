//! Telling the user when a test file has been waiting for long, whatever it waits for.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use provebox_facets::Frame;
use provebox_text::counted;

use crate::lock::lock;

/// Tells the user something at once.
pub type Notify = Arc<dyn Fn(&str) + Send + Sync>;

/// What a file is waiting for, and where, if that is known.
pub type Awaited = (String, Option<Frame>);

/// The time since a file's latest assertion.
pub struct Silence {
    notify: Notify,
    file: Frame,
    since: Mutex<(Instant, Minutes)>,
}

impl Silence {
    pub fn new(notify: Notify, file: Frame) -> Arc<Self> {
        Arc::new(Self { notify, file, since: Mutex::new((Instant::now(), Minutes::default())) })
    }

    /// Call this at each assertion.
    pub fn end(&self) {
        *lock(&self.since) = (Instant::now(), Minutes::default());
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
            (self.notify)(&format!("{at}: slow: no result for {time}; waiting for {what}"));
        }
    }
}

/// How many whole minutes the user has been told of.
#[derive(Default)]
pub struct Minutes(u64);

impl Minutes {
    /// The time in words, if it has come to a further minute.
    pub fn reach(&mut self, time: Duration) -> Option<String> {
        let minutes = time.as_secs() / 60;
        (minutes > std::mem::replace(&mut self.0, minutes)).then(|| counted(minutes, "minute"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_notice_comes_once_in_a_minute() {
        let mut minutes = Minutes::default();
        let times = [0, 59, 60, 61, 119, 200, 201].map(Duration::from_secs);
        let told: Vec<_> = times.into_iter().filter_map(|time| minutes.reach(time)).collect();
        assert_eq!(told, ["1 minute", "3 minutes"]);
    }
}
