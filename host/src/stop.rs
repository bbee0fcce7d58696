//! The order to stop a run early.

use std::sync::{Arc, OnceLock};
use std::{fmt, io};

pub use crate::process::PATIENCE;
use crate::process::on_interrupt;
use crate::signal::signal_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Signal(u8),
    BailOut,
    /// Every formatter has failed.
    NoReport,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Signal(number) => {
                write!(f, "interrupted by SIG{}", signal_name(*number).unwrap_or("?"))
            }
            Self::BailOut => f.write_str("stopped, because another file bailed out"),
            Self::NoReport => f.write_str("stopped, because no report can be written"),
        }
    }
}

/// A handle by which any thread can tell the run to stop, or ask whether it should.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<Orders>);

#[derive(Debug, Default)]
struct Orders {
    first: OnceLock<Reason>,
    signal: OnceLock<u8>,
}

impl Stop {
    pub fn order(&self, reason: Reason) {
        if let Reason::Signal(number) = reason {
            self.0.signal.get_or_init(|| number);
        }
        self.0.first.get_or_init(|| reason);
    }

    /// The first reason given.
    pub fn reason(&self) -> Option<Reason> {
        self.0.first.get().copied()
    }

    /// The first signal received, even if the run was stopping already.
    pub fn signal(&self) -> Option<u8> {
        self.0.signal.get().copied()
    }
}

/// Makes INT, TERM and HUP order the run to stop.
pub fn stop_on_signals(stop: Stop) -> io::Result<()> {
    on_interrupt(move |signal| stop.order(Reason::Signal(signal)))
}
