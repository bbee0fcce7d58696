//! Further instances of a test, which run at the same time as it does.
//!
//! The test names the function that does their work with [`workers!`](crate::workers!).
//! A worker's events reach the hub that started it all together, at the latest
//! when that hub ends.

use provebox_facets::wire::Convert;
use provebox_facets::{Error, Frame, Result, Value};

pub use crate::raw::workers::{Settings, get_settings as settings, pending};
use crate::raw::{self, to_nodes};
use crate::{callbacks, hub};

/// A worker that has been started.
#[derive(Clone, Copy, Debug)]
pub struct Worker(u64);

impl Worker {
    /// Waits for it, and takes its events.
    pub fn wait(self) {
        raw::workers::wait(Some(self.0));
        hub::settle();
    }
}

/// Starts a worker, which is given this name and argument.
#[track_caller]
pub fn start(entry: &str, argument: impl Into<Value>) -> Result<Worker> {
    match raw::workers::start(entry, &to_nodes(argument.into()), &Frame::caller().convert()) {
        Ok(number) => Ok(Worker(number)),
        Err(why) => Err(Error::failed(why)),
    }
}

/// Waits for all of the innermost hub's workers, and takes their events.
pub fn wait_all() {
    raw::workers::wait(None);
    hub::settle();
}

/// Takes the events of those that have ended.
pub fn cull() {
    raw::workers::cull();
    hub::settle();
}

/// Changes how workers are treated.
pub fn configure(settings: Settings) {
    if settings.polling {
        callbacks::observe();
    }
    raw::workers::set_settings(settings);
}
