//! The host's side of what tests, runners and tools import: a module for each interface.

mod contexts;
mod formats;
mod hooks;
mod hub;
mod intercept;
mod places;
mod process;
mod report;
mod requests;
mod tools;
mod unattended;
mod workers;

use std::sync::Arc;

pub use process::{Child, Command, Outcome};
pub use requests::{Edit, Proposals};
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
    macro_rules! link {
        ($($interface:ident),+) => {$(
            bindings::$interface::add_to_linker::<_, HasSelf<_>>(&mut linker, |guest| guest)?;
        )+};
    }
    link!(
        contexts, formats, hooks, hub, intercept, places, process, report, requests, tools, workers
    );
    Ok(linker)
}
