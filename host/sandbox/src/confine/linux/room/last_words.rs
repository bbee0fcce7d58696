//! How the builder or a keeper tells the host why it ends. `peer` is the host's side of this.

use std::cell::Cell;
use std::os::fd::AsFd;
use std::panic::{self, AssertUnwindSafe};

use super::channel::Channel;
use super::protocol::Answer;
use crate::confine::{Fault, Helper};

thread_local! {
    /// The place and the message of the last panic. What `catch_unwind` gives lacks the place.
    static PANIC: Cell<(String, String)> = Cell::default();
}

/// Has panics kept for [`attend`], and not printed. A fork inherits this.
pub fn record_panics() {
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map(ToString::to_string).unwrap_or_default();
        PANIC.set((place, panic.payload_as_str().unwrap_or_default().into()));
    }));
}

/// Does all the work of a helper, and gives its exit code. An error or a panic is sent to the host.
pub fn attend(helper: Helper, host: &Channel<impl AsFd>, work: impl FnOnce() -> Answer<()>) -> u8 {
    let fault = match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return 0,
        Ok(Err(fault)) => fault,
        Err(_) => {
            let (place, message) = PANIC.take();
            Fault::Panicked { helper, place, message }
        }
    };
    host.report(&fault);
    1
}
