//! Running programs without asserting anything. Tools are built on this; tests
//! usually want [`command`](crate::command()).

pub use crate::raw::process::{Child, Command, News, Outcome, Status, signal_name, signal_number};
