//! The events that provebox's host and plugins exchange.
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
//! `provebox-sdk`, which re-exports it. It re-exports in turn the two crates
//! below it, `provebox-values` and `provebox-text`.

mod event;
mod intercept;
mod json;
pub mod log;
mod mark;
#[doc(hidden)]
pub mod pack;
mod run;
mod score;
#[doc(hidden)]
pub mod wire;

pub use provebox_text::{self as text, saved};
pub use provebox_values::{Arg, Cause, Error, Frame, Result, Table, Value};
#[cfg(feature = "toml")]
pub use provebox_values::{Document, SyntaxError};

pub use event::{
    About, Amnesty, Assert, Control, ErrorFacet, Event, Field, Info, InfoTable, Parent, Plan,
    Totals, Trace,
};
pub use intercept::{Events, Flatten};
pub use json::JsonError;
pub use mark::{Mark, SubtestStart, TestEnd, TestStart};
pub use run::{
    Attempt, Counts, EndCause, Failure, FileEnd, FileStart, Progress, RunEnd, Running, Setup,
};
pub use score::{Planned, Score};
