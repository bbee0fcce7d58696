//! Suites that were written for other runners, and accepting new output.

mod bats;
mod programs;
mod properties;
mod settings;
mod spoiling;
mod transcripts;
mod update;
