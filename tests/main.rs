//! End-to-end tests: each makes a project, runs the binary on it, and reads the report.

mod core;
mod differential;
mod formats;
mod harness;
mod plugins;
mod reports;
mod runners;
mod sandbox;
mod snapshots;
mod suites;
mod toolkit;
mod workflow;
