//! Why a guest, or a test program, did not reach its end.

use provebox_facets::{EndCause, Frame};

use crate::confine::Fault;
use crate::hub::StackError;
use crate::limits::{Breach, Limit};
use crate::plugin::LoadError;
use crate::stop::Reason;

/// The reason that a guest stopped. A host function returns a `Halt` as its error to unwind the
/// guest. Any other error that unwinds a guest, such as a trap, is converted to one.
#[derive(Debug, thiserror::Error)]
pub enum Halt {
    /// An event ended the file: a skip-all or a bail-out. This one is no failure.
    #[error("the file has ended")]
    Ended,
    /// The file was only being listed, and came to an assertion or a command.
    #[error("it cannot be listed any further without being run")]
    Unlistable,
    #[error("{0}")]
    Stopped(Reason),
    #[error(transparent)]
    Limit(#[from] Breach),
    /// The guest broke a rule of the interface.
    #[error("{0}")]
    Misuse(String),
    #[error(transparent)]
    Crash(#[from] Crash),
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(transparent)]
    Sandbox(#[from] Fault),
    /// The guest or program could not be started, because of an error from the system.
    #[error("{0}")]
    Unstarted(String),
    #[error("it has no test named `{0}`")]
    NoSuchTest(String),
    /// The guest gave up, with an error of its own.
    #[error("{message}")]
    Aborted { message: String, at: Option<Box<Frame>> },
    /// A halt in one part of the file, such as a tool or a worker.
    #[error("{part}: {halt}")]
    Within { part: String, halt: Box<Self> },
}

/// How a component trapped.
#[derive(Debug, thiserror::Error)]
pub enum Crash {
    #[error("it exited instead of returning")]
    Exited,
    #[error("it ran out of stack; is a recursion endless?")]
    StackOverflow,
    /// The `unreachable` instruction. Guests in every language abort this way, after printing why.
    #[error("it crashed")]
    Unreachable,
    #[error("it ran out of stack, or used memory that it does not have")]
    OutOfBounds,
    #[error("it crashed: {0}")]
    Other(String),
}

impl Halt {
    pub fn misuse(rule: impl Into<String>) -> Self {
        Self::Misuse(rule.into())
    }

    /// Names the part of the file that halted, such as a tool, for the error message.
    #[must_use]
    pub fn within(self, part: String) -> Self {
        match self {
            Self::Ended | Self::Unlistable => self,
            halt => Self::Within { part, halt: Box::new(halt) },
        }
    }

    /// The kind of failure, as reports show it. `None` if this halt is not a failure.
    pub fn cause(&self) -> Option<EndCause> {
        Some(match self {
            Self::Ended => return None,
            Self::Within { halt, .. } => return halt.cause(),
            Self::Stopped(_) => EndCause::Stopped,
            Self::Limit(Breach { limit: Limit::FileTimeout, .. }) => EndCause::Timeout,
            Self::Limit(_) => EndCause::Limit,
            Self::Crash(_) | Self::Sandbox(_) => EndCause::Crash,
            Self::Load(_) | Self::Unstarted(_) => EndCause::Load,
            Self::Unlistable | Self::Misuse(_) | Self::NoSuchTest(_) | Self::Aborted { .. } => {
                EndCause::Error
            }
        })
    }

    /// The place that the guest named, if it did.
    pub fn place(&self) -> Option<&Frame> {
        match self {
            Self::Aborted { at, .. } => at.as_deref(),
            Self::Within { halt, .. } => halt.place(),
            _ => None,
        }
    }
}

impl From<std::io::Error> for Halt {
    fn from(error: std::io::Error) -> Self {
        Self::Unstarted(crate::text::reason(&error))
    }
}

impl From<StackError> for Halt {
    fn from(error: StackError) -> Self {
        match error {
            StackError::Limit(breach) => Self::Limit(breach),
            misuse => Self::Misuse(misuse.to_string()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Limits;

    #[test]
    fn a_cause_survives_the_naming_of_its_part() {
        let halt = Halt::from(Limits::default().breach(Limit::FileTimeout, "the file"));
        let halt = halt.within("worker `a`".into());
        assert_eq!(halt.cause(), Some(EndCause::Timeout));
        assert!(halt.to_string().starts_with("worker `a`: the file went past"), "{halt}");
        assert_eq!(Halt::Ended.within("worker `a`".into()).cause(), None);
    }
}
