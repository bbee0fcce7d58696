//! Test2's toolkit. Most of its tests are a provebox suite themselves, in `suite/`.

mod commands;
mod javascript;
mod packages;
mod rust;
mod typescript;

use crate::harness::{Project, Ran, source};

#[test]
fn the_suite_passes() {
    let mut run = Project::new().command("provebox");
    let run = run.arg("run").env_remove("TMPDIR").current_dir(source("tests/toolkit/suite"));
    Ran::of(run).exits(0).has("PASSED  10 files");
}
