//! Snapshots, fixtures and trees, and what else helps to test a real program.

mod inputs;
mod programs;
mod recording;
mod review;
mod terminals;
mod text;
mod transcripts;
mod trees;

use crate::harness::Project;

/// A `[[test]]` that runs a shell script, with these further lines.
fn sh(script: &str, keys: &str) -> String {
    format!("[[test]]\nargs = ['sh', '-c', '''{script} ''']\n{keys}\n")
}

/// Checks that `--update` turns a failing project into one that passes.
#[track_caller]
fn updates(project: &Project) {
    project.tap("").exits(1).has("--update");
    project.tap("--update").exits(1).lacks("does not accept").lacks("cannot update");
    project.tap("").exits(0);
}
