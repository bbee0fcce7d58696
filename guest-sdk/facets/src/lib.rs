//! The data that provebox's host and plugins exchange.
//!
//! An [`Event`] is any mix of facets, as in Perl's Test2:
//!
//! ```
//! use provebox_facets::{Event, Info};
//!
//! let event = Event::assertion(false, "adds up").with_info(Info::diag("2 + 2 gave 5"));
//! assert!(event.causes_failure());
//! ```
//!
//! Nothing here depends on WebAssembly. Plugins use this crate through
//! `provebox-sdk`, which re-exports it.

mod arg;
#[cfg(feature = "toml")]
mod document;
mod error;
mod event;
mod intercept;
mod json;
pub mod log;
mod mark;
mod run;
pub mod saved;
mod score;
pub mod text;
mod value;
#[doc(hidden)]
pub mod wire;

pub use arg::{Arg, Table};
#[cfg(feature = "toml")]
pub use document::{Document, SyntaxError};
pub use error::{Cause, Error, Result};
pub use event::{
    About, Amnesty, Assert, Control, ErrorFacet, Event, Field, Frame, Info, InfoTable, Parent,
    Plan, Totals, Trace,
};
pub use intercept::{Events, Flatten};
pub use json::JsonError;
pub use mark::{Mark, SubtestStart, TestEnd, TestStart};
pub use run::{
    Attempt, Counts, EndCause, Failure, FileEnd, FileStart, Progress, RunEnd, Running, Setup,
};
pub use score::{Planned, Score};
pub use value::Value;
