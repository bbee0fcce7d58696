//! Suites that were written for other runners, and accepting new output.

mod programs;
mod transcripts;
mod update;
