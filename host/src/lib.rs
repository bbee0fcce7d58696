//! provebox tests command-line programs.
//!
//! This crate is the host: it owns the processes and the event hub. Tests, test
//! tools, file runners and formatters are sandboxed WebAssembly components,
//! written with `provebox-sdk`.
//!
//! `docs/architecture.md` follows one test through its modules.

mod choice;
mod cli;
mod clock;
mod config;
mod engine;
mod folder;
mod formatting;
mod halt;
mod hub;
mod plugin;
mod policy;
mod program;
mod replay;
mod report;
mod scaffold;
mod schedule;
mod stage;
mod stop;
mod store;
mod suite;
mod tap;
mod testing;
mod text;
mod update;

use provebox_sandbox::{confine, limits, lock, process, signal};

pub use cli::main;
