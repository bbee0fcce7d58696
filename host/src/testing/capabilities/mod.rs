//! The host's side of what tests, runners and tools import: a module for each interface.
//!
//! They are plain methods of [`Capabilities`], so a test can call them without a component.

mod contexts;
mod files;
mod formats;
mod hooks;
mod hub;
mod intercept;
mod machine;
mod named_tests;
mod places;
mod process;
mod report;
mod requests;
mod snapshots;
mod unattended;

use std::sync::Arc;

use wasmtime::component::{HasSelf, Linker, ResourceTable};

use super::session::Session;
use crate::engine::bindings;
use crate::limits::Limit;
use crate::process::Spared;

/// The host's state for one guest instance: its session, and the resources that it owns.
pub struct Capabilities {
    session: Arc<Session>,
    /// Its commands, their processes and their outcomes.
    table: ResourceTable,
    /// The processes that its commands have left running. They are killed when this is dropped.
    spared: Vec<Spared>,
}

impl Capabilities {
    pub fn new(session: Arc<Session>) -> Self {
        let mut table = ResourceTable::new();
        table.set_max_capacity(session.deadlines.limits().most(Limit::Handles));
        Self { session, table, spared: Vec::new() }
    }
}

pub fn add_to_linker<T>(
    linker: &mut Linker<T>,
    find: fn(&mut T) -> &mut Capabilities,
) -> wasmtime::Result<()> {
    macro_rules! link {
        ($($interface:ident),+) => {$(
            bindings::$interface::add_to_linker::<_, HasSelf<_>>(linker, find)?;
        )+};
    }
    link!(
        contexts, files, formats, hooks, hub, intercept, machine, places, report, requests,
        snapshots, tests
    );
    process::add_to_linker::<_, HasSelf<_>>(linker, find)
}

#[cfg(test)]
mod tests;
