//! From the hubs to the reports. Only this module writes a report, or the stored event log.
//!
//! Jobs post to an [`Outbox`]. The [`Dispatcher`] takes what they post, keeps
//! each file's part together, and gives it to every formatter.

mod board;
mod destination;
mod dispatcher;
mod journal;
mod mailbox;
mod outlet;
pub mod sample;
mod sequence;
mod terminal;
pub mod trials;

use provebox_facets::{FileEnd, FileStart};
use serde::{Deserialize, Serialize};

pub use destination::Target;
pub use dispatcher::{Dispatcher, Ending, Format, Style};
pub use mailbox::Outbox;

use crate::formatting::FormatterError;
use crate::hub::Record;

/// One step in the life of a test file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Step {
    Start(FileStart),
    Record(Record),
    End(FileEnd),
}

impl Step {
    /// Whether the step happened inside a buffered subtest, whose events are reported again as part
    /// of the subtest's closing event.
    fn is_buffered(&self) -> bool {
        matches!(self, Self::Record(Record { buffered: true, .. }))
    }

    /// About how many bytes of memory it takes.
    fn size(&self) -> usize {
        use crate::hub::Call::{Terminate, Write};

        match self {
            Self::Record(Record {
                call: Write { event, .. } | Terminate { event, .. }, ..
            }) => event.size(),
            _ => size_of::<Self>(),
        }
    }
}

/// A report that could not be made.
#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error("formatter {name}: {why}")]
    Formatter { name: String, why: Box<FormatterError> },
    #[error("cannot write the report to {target}: {}", crate::text::reason(error))]
    Write { target: Target, error: std::io::Error },
    #[error("cannot set events aside in a temporary file: {}", crate::text::reason(.0))]
    Spill(#[from] std::io::Error),
}

impl ReportError {
    /// Whether the report's reader has gone, as `head` does. That needs no message.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Write { error, .. } if error.kind() == std::io::ErrorKind::BrokenPipe)
    }
}
