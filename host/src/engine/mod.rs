//! wasmtime: compiling, caching and linking components, and keeping an instance within limits.
//!
//! It knows nothing of what a guest does. `testing` and `formatting` give each role its imports.

pub mod bindings;
mod cache;
mod compiler;
mod deadlines;
mod executor;
mod features;
mod guest;
mod loader;
mod outline;
#[cfg(test)]
mod precompile;
mod script;
mod settings;
mod slow;
mod stdio;

pub use cache::Cache;
pub use compiler::Engine;
pub use deadlines::{Deadlines, duration};
pub use executor::{Executor, halt_of};
pub use guest::{Guest, without_sockets};
pub use loader::{Linked, Loader};
pub use outline::Outline;
pub use script::Modules;
pub use slow::{Minutes, Notify, Silence};
pub use stdio::Outflow;
