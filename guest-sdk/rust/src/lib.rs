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
pub mod callbacks;
mod command;
pub mod compare;
mod content;
mod context;
pub mod diff;
pub mod digest;
pub mod files;
mod fixture;
pub mod formats;
mod formatter;
pub mod hooks;
pub mod hub;
pub mod machine;
pub mod places;
pub mod process;
pub mod raw;
mod regex;
pub mod requests;
mod requirements;
mod roles;
pub mod script;
pub mod sequence;
pub mod snapshot;
pub mod status;
pub mod tests;
pub mod tools;
mod traits;
pub mod update;
mod word;
pub mod workers;

pub use assertions::{diag, fail, is, isnt, note, ok, pass, skip};
pub use command::{Command, Matcher, Output, Process, command};
pub use compare::{Check, is_deeply, like, unlike};
pub use content::Content;
pub use context::{Context, ContextOptions, context, no_context};
pub use fixture::Fixture;
pub use formatter::{Formatter, Report};
pub use hub::{
    Hub, Subtest, bail_out, buffered_subtest, done_testing, follow_up, intercept, plan, skip_all,
    subtest, todo,
};
pub use places::project;
pub use provebox_facets::*;
pub use regex::Regex;
pub use requirements::Requirements;
pub use roles::{Ending, Tool};
pub use status::{exit_is, exit_is_nonzero};
pub use word::Word;

/// What the role macros expand to. Not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::formatter::FormatterRole;
    pub use crate::roles::{
        ToolRole, check_options, draft, enter_scratch, recognise, run_isolated, run_test,
        run_worker,
    };
}
