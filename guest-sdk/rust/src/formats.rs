//! What the run's reports are made with.

use provebox_facets::{Error, Event, Result};

pub use crate::raw::formats::{current, known};

/// Chooses a known formatter, and tells whether the choice holds. It does if this
/// file is the only one and the user gave no `--format`.
///
/// # Errors
///
/// If there is no such formatter, one has been chosen, or an event has been sent.
#[track_caller]
pub fn choose(name: &str) -> Result<bool> {
    match crate::raw::formats::choose(name) {
        Ok(holds) => Ok(holds),
        Err(why) => Err(Error::failed(why)),
    }
}

/// What a known formatter makes of a run of one file that sends these events.
#[track_caller]
pub fn render(name: &str, events: &[Event]) -> Result<Vec<u8>> {
    let events: Result<Vec<_>, _> = events.iter().map(Event::to_json).collect();
    let json = events.map(|all| format!("[{}]", all.join(","))).map_err(|error| error.to_string());
    match json.and_then(|json| crate::raw::formats::render(name, &json)) {
        Ok(report) => Ok(report),
        Err(why) => Err(Error::failed(why)),
    }
}
