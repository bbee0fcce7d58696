//! provebox tests command-line programs.
//!
//! This crate is the host: it owns the processes and the event hub. Tests, test
//! tools, file runners and formatters are sandboxed WebAssembly components,
//! written with `provebox-sdk`.
//!
//! Data flows one way: `config`, `suite`, `runtime`, `hub`, `report`. Only
//! `runtime` knows of wasmtime.

mod cli;
mod clock;
mod config;
mod confine;
mod hub;
mod limits;
mod policy;
mod process;
mod replay;
mod report;
mod runtime;
mod scaffold;
mod stop;
mod store;
mod suite;
mod tap;
mod text;

pub use cli::main;
