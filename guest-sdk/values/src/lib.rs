//! The arguments and results of provebox's tools, and the errors that point into them.
//!
//! A [`Value`] is the data, an [`Arg`] reads it, and an [`Error`] says which part is wrong.
//! With the `toml` feature, a `Document` finds that part's line in a TOML file.
//!
//! Plugins use this crate through `provebox-sdk`, which re-exports it.

mod arg;
#[cfg(feature = "toml")]
mod document;
mod error;
mod frame;
mod value;

pub use arg::{Arg, Table};
#[cfg(feature = "toml")]
pub use document::{Document, SyntaxError};
pub use error::{Cause, Error, Result};
pub use frame::Frame;
pub use value::Value;
