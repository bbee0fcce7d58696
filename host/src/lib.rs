//! provebox tests command-line programs.
//!
//! This crate is the host: it owns the processes and the event hub. Tests, test
//! tools, file runners and formatters are sandboxed WebAssembly components,
//! written with `provebox-sdk`.
//!
//! `docs/architecture.md` follows one test through its modules.

mod cli;
mod clock;
mod config;
mod confine;
mod engine;
mod folder;
mod formatting;
mod halt;
mod hub;
mod limits;
mod lock;
mod plugin;
mod policy;
mod process;
mod replay;
mod report;
mod scaffold;
mod signal;
mod stop;
mod store;
mod suite;
mod tap;
mod testing;
mod text;

pub use cli::main;
