//! The host's own response to signals.

use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::{orphans, spawn};
use crate::stop::{Reason, Stop};

/// How long the reports may take after a signal. Only a reader that has
/// stopped reading makes them take this long.
const LAST_WORDS: Duration = Duration::from_secs(10);

/// Makes INT, TERM and HUP order the run to stop. Under `nohup`, HUP stays ignored.
pub fn stop_on_signals(stop: Stop) -> io::Result<()> {
    spawn::reset_inherited_signals();
    let hangup = (!spawn::is_ignored(SIGHUP)).then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup))?;
    thread::Builder::new().name("signals".into()).spawn(move || {
        if let Some(signal) = signals.forever().next() {
            stop.order(Reason::Signal(signal as u8));
            thread::sleep(LAST_WORDS);
            orphans::kill_all();
            std::process::exit(128 + signal);
        }
    })?;
    Ok(())
}
