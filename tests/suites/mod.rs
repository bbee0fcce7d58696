//! Suites that were written for other runners, and accepting new output.

mod programs;
mod properties;
mod transcripts;
mod update;
