//! The toolkit from Rust.

use crate::harness::{Project, source};

#[test]
fn the_rust_toolkit_passes_its_own_tests() {
    let project = Project::new().guest("toolkit", "toolkit.test.wasm");
    project
        .sh(&format!("cp -r {}/{{bin,lib}} .", source("tests/toolkit/suite").display()))
        .exits(0);
    // Its last act is an exit callback, which must have the last word.
    let ran = project.provebox("run .").exits(1);
    ran.points("........").has("the test set its exit code to 42");
}
