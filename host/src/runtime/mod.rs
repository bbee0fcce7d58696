//! Running components on wasmtime. Nothing outside this module knows of it.
//!
//! Guests are called asynchronously, though each test file has a thread to itself:
//! dropping the call is the one way to stop a guest that is blocked inside WASI.

mod bindings;
mod cache;
mod capabilities;
mod crew;
mod examine;
mod file;
mod formatter;
mod guest;
mod halt;
mod loader;
mod lull;
mod plugin;
mod preview1;
mod printed;
mod roles;
mod script;
mod services;
mod session;
mod stdio;
mod watch;

pub use cache::Cache;
pub use capabilities::{Edit, Proposals};
pub use file::{Entry, TestFile};
pub use formatter::{Formatter, Output, Stream};
pub use loader::Runtime;
pub use plugin::Plugin;
pub use roles::{INTERFACE, Role};
pub use services::{Formats, Services};
pub use watch::Executor;
