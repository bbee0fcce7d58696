//! The main job: running commands from test files, and reporting on them.

mod bad_input;
mod commands;
mod formatters;
mod pretty;
mod processes;
mod replay;
mod sdk;
mod suite;
