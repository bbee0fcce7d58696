//! The names of signals.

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signals_have_names() {
        assert_eq!(["TERM", "SIGTERM", "term"].map(signal_number), [Some(15); 3]);
        assert_eq!((signal_name(9), signal_number("SIG")), (Some("KILL"), None));
    }
}
