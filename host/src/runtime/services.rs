//! What all the files of a run share.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use provebox_facets::text::counted;

use super::Runtime;
use crate::config::ToolConfig;
use crate::policy::Policy;
use crate::stop::Stop;

type Selector = dyn Fn(&[&str], &[String]) -> bool + Send + Sync;
type Callback = Box<dyn Fn(&str) + Send + Sync>;

pub struct Services {
    pub runtime: Arc<Runtime>,
    pub policy: Arc<Policy>,
    pub tools: BTreeMap<String, ToolConfig>,
    pub formats: Formats,
    /// Whether `--update` was given.
    pub updating: bool,
    /// Whether a test with these names and tags should run.
    pub is_selected: Box<Selector>,
    pub stop: Stop,
    /// Tells the user something at once.
    pub notice: Callback,
}

/// What tests may know, and choose, of the formatters.
pub struct Formats {
    pub known: Vec<String>,
    pub current: Mutex<String>,
    /// Changes to another, unless that is not a test's to decide.
    pub switch: Option<Callback>,
}

impl Services {
    /// A function to be told how long something has run. Each minute, it tells the user.
    pub fn slow_notices(&self, subject: impl Fn() -> String) -> impl FnMut(Duration) {
        let mut minutes = Minutes::default();
        move |running| {
            if let Some(time) = minutes.reach(running) {
                (self.notice)(&format!("{} has been running for {time}", subject()));
            }
        }
    }
}

/// How many whole minutes the user has been told of.
#[derive(Default)]
pub(super) struct Minutes(u64);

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
