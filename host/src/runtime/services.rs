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
        each_minute(move |time| {
            (self.notice)(&format!("{} has been running for {time}", subject()))
        })
    }
}

fn each_minute(mut tell: impl FnMut(String)) -> impl FnMut(Duration) {
    let mut minutes = 0;
    move |running| {
        if running.as_secs() / 60 > minutes {
            minutes = running.as_secs() / 60;
            tell(counted(minutes, "minute"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_notice_comes_once_in_a_minute() {
        let mut told = Vec::new();
        let times = [0, 59, 60, 61, 119, 200, 201].map(Duration::from_secs);
        times.into_iter().for_each(each_minute(|time| told.push(time)));
        assert_eq!(told, ["1 minute", "3 minutes"]);
    }
}
