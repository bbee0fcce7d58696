//! What all the files of a run share.

use std::collections::BTreeMap;
use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use provebox_facets::{Event, JsonError};
use provebox_text::suggest;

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
    /// Switches the run to the named formatter. `None` if a test may not choose, as when the user
    /// gave `--format`.
    pub switch: Option<Box<Switch>>,
    /// Runs the named formatter on some events, and returns its report or an error.
    pub render: Option<Box<Render>>,
}

/// Why a test cannot use a formatter.
#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    /// The name that was given, and those that are known.
    #[error("there is no formatter `{0:.100}`; {advice}", advice = suggest(.0, .1))]
    Unknown(String, Vec<String>),
    #[error("no formatter can be used here")]
    Unavailable,
    #[error("a formatter can be chosen once, before the first event")]
    TooLate,
    #[error(transparent)]
    Events(#[from] JsonError),
    #[error("cannot start a thread")]
    NoThread,
    #[error(transparent)]
    Failed(Box<dyn Error + Send + Sync>),
}

type Render = dyn Fn(&str, Vec<Event>) -> Result<Vec<u8>, FormatError> + Send + Sync;
type Switch = dyn Fn(&str) + Send + Sync;

impl Services {
    /// Returns a function to call repeatedly with the time that `subject` has been running. Once a
    /// minute, the function shows the user a notice.
    pub fn slow_notices(&self, subject: impl Fn() -> String) -> impl FnMut(Duration) {
        let mut minutes = Minutes::default();
        move |running| {
            if let Some(time) = minutes.reach(running) {
                (self.notice)(&format!("{} has been running for {time}", subject()));
            }
        }
    }
}
