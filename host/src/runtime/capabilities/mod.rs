//! The host's side of what tests, runners and tools import: a module for each interface.

mod hub;
mod places;
mod process;
mod tools;

use std::sync::Arc;

pub use process::{Command, Outcome};
pub use tools::Tool;
use wasmtime::Engine;
use wasmtime::component::{HasSelf, Linker};

use super::bindings;
use super::guest::Guest;
use super::session::Session;

/// A test, a runner or a tool.
type Tester = Guest<Arc<Session>>;

pub fn linker(engine: &Engine) -> wasmtime::Result<Linker<Tester>> {
    let mut linker = Linker::new(engine);
    wasmtime_wasi::p2::add_to_linker_async(&mut linker)?;
    bindings::hub::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
    bindings::places::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
    bindings::process::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
    bindings::tools::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
    Ok(linker)
}
