//! Write provebox tests, tools, runners and formatters in Rust.
//!
//! A plugin is a `cdylib`, built for `wasm32-wasip2`, that names its role with
//! one macro: [`test!`], [`tool!`], [`runner!`] or [`formatter!`].
//!
//! ```no_run
#![doc = include_str!("../examples/test.rs")]
//! # fn main() {}
//! ```
//!
//! Every assertion reports the line that called it. Mark a helper of your own
//! `#[track_caller]` and it reports its caller's line instead.

mod assertions;
mod command;
mod content;
pub mod diff;
mod formatter;
pub mod hub;
pub mod places;
pub mod process;
pub mod raw;
mod roles;
pub mod tools;

pub use assertions::{diag, fail, is, isnt, note, ok, pass, skip};
pub use command::{Command, Matcher, Output, command};
pub use content::Content;
pub use formatter::{Formatter, Report};
pub use hub::{bail_out, buffered_subtest, done_testing, follow_up, plan, skip_all, subtest, todo};
pub use places::project;
pub use provebox_facets::*;
pub use roles::{Ending, Tool};

/// What the role macros expand to. Not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::formatter::FormatterRole;
    pub use crate::roles::{ToolRole, run_test};
}
