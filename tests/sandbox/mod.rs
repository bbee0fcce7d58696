//! The sandbox. Every target here is a file, process or server that the test itself makes.

mod cache;
mod commands;
mod formatters;
mod guests;
mod limits;
mod scratch;
