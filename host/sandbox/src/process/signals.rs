//! The host's own response to signals.

use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::{orphans, spawn};

/// How long the reports may take after a signal. Only a reader that has
/// stopped reading makes them take this long.
const LAST_WORDS: Duration = Duration::from_secs(10);

/// Calls `stop` with the number of the first INT, TERM or HUP. If this process is still there ten
/// seconds later, kills its descendants and exits. Under `nohup`, HUP stays ignored.
pub fn on_interrupt(stop: impl FnOnce(u8) + Send + 'static) -> io::Result<()> {
    spawn::reset_inherited_signals();
    let hangup = (!spawn::is_ignored(SIGHUP)).then_some(SIGHUP);
    let mut signals = Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup))?;
    thread::Builder::new().name("signals".into()).spawn(move || {
        if let Some(signal) = signals.forever().next() {
            stop(signal as u8);
            thread::sleep(LAST_WORDS);
            orphans::kill_all();
            std::process::exit(128 + signal);
        }
    })?;
    Ok(())
}
