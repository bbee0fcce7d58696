//! What all the files of a run share.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use provebox_facets::Event;

use super::selection::Selection;
use crate::engine::{Minutes, Notify};
use crate::limits::Limits;
use crate::plugin::Tool;
use crate::policy::Policy;
use crate::stop::Stop;

pub struct Services {
    pub limits: Limits,
    pub policy: Arc<Policy>,
    pub tools: BTreeMap<String, Tool>,
    /// The names under `[programs]`.
    pub programs: Vec<String>,
    /// The names and regexes under `[redact]`.
    pub redactions: Vec<(String, String)>,
    pub formats: Formats,
    /// Whether `--update` was given.
    pub updating: bool,
    pub selection: Selection,
    pub stop: Stop,
    pub notice: Notify,
}

/// What tests may know, and choose, of the formatters.
#[derive(Default)]
pub struct Formats {
    pub known: Vec<String>,
    pub current: Mutex<String>,
    /// Changes to the one with this name, unless that is not a test's to decide.
    pub switch: Option<Box<Switch>>,
    /// Gives the report that the one with this name makes of some events, or why it cannot.
    pub render: Option<Box<Render>>,
}

type Render = dyn Fn(&str, Vec<Event>) -> Result<Vec<u8>, String> + Send + Sync;
type Switch = dyn Fn(&str) + Send + Sync;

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
