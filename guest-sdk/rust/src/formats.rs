//! What the run's reports are made with.

use provebox_facets::{Error, Result};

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
