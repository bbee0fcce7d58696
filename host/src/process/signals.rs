//! The names of signals, and the host's own response to them.

use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use super::{orphans, spawn};
use crate::stop::{Reason, Stop};

/// How long the reports may take after a signal. Only a reader that has
/// stopped reading makes them take this long.
const LAST_WORDS: Duration = Duration::from_secs(10);

macro_rules! names {
    ($($(#[$only:meta])? $signal:ident),+ $(,)?) => {
        &[$($(#[$only])? (stringify!($signal), libc::$signal)),+]
    };
}

const NAMES: &[(&str, libc::c_int)] = names![
    SIGHUP,
    SIGINT,
    SIGQUIT,
    SIGILL,
    SIGTRAP,
    SIGABRT,
    SIGBUS,
    SIGFPE,
    SIGKILL,
    SIGUSR1,
    SIGSEGV,
    SIGUSR2,
    SIGPIPE,
    SIGALRM,
    SIGTERM,
    SIGCHLD,
    SIGCONT,
    SIGSTOP,
    SIGTSTP,
    SIGTTIN,
    SIGTTOU,
    SIGURG,
    SIGXCPU,
    SIGXFSZ,
    SIGVTALRM,
    SIGPROF,
    SIGWINCH,
    SIGIO,
    SIGSYS,
    SIGIOT,
    #[cfg(target_os = "linux")]
    SIGPWR,
];

/// The number of a signal named like `TERM` or `SIGTERM`, in either case.
pub fn signal_number(name: &str) -> Option<u8> {
    let name = name.to_ascii_uppercase();
    let (_, number) = NAMES.iter().find(|(full, _)| *full == name || full[3..] == name)?;
    (*number).try_into().ok()
}

/// The name of a signal, without `SIG`.
pub fn signal_name(number: u8) -> Option<&'static str> {
    NAMES.iter().find(|(_, known)| *known == i32::from(number)).map(|(name, _)| &name[3..])
}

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
