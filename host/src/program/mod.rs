//! Test files that are programs: provebox starts one, and reads what it prints as TAP.
//!
//! A [`Dialect`] is all that the rest of the host knows of the differences between them.

mod batch;
mod bats;
mod dialect;
mod harness;
mod output;
mod prove;
mod run;

pub use batch::Batches;
pub use dialect::{Dialect, ProgramFile};
pub use harness::Harness;
pub use prove::Prove;
pub use run::Program;

/// The ending of a TAP program for `prove`. Cram's files have it too.
pub const TAP_ENDING: &str = ".t";

/// The endings that make a file a program of some dialect.
pub const ENDINGS: [(&str, &dyn Dialect); 2] =
    [(TAP_ENDING, &Prove::Script), (".bats", &bats::Bats)];
