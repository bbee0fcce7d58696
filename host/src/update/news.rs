//! What the user is shown of an update: before it is made, and afterwards.

use std::{fmt, io};

use crate::text::reason;

/// One change, for the user to judge.
pub struct Preview<'a> {
    pub title: String,
    pub old: &'a [u8],
    pub new: &'a [u8],
}

/// Shows the user a change, and returns whether to make it.
pub type Ask<'a, 'b> = &'a mut (dyn FnMut(Preview<'_>) -> bool + 'b);

/// What became of a change to the file with this name.
pub enum News {
    Updated(String),
    Removed(String),
    Failed(String, io::Error),
}

impl News {
    pub(super) fn of(done: fn(String) -> Self, name: &str, written: io::Result<()>) -> Self {
        match written {
            Ok(()) => done(name.into()),
            Err(error) => Self::Failed(name.into(), error),
        }
    }

    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Failed(..))
    }
}

impl fmt::Display for News {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Updated(name) => write!(f, "updated {name}"),
            Self::Removed(name) => write!(f, "removed {name}"),
            Self::Failed(name, error) => write!(f, "cannot update {name}: {}", reason(error)),
        }
    }
}
