//! Sets `cfg(packaged)` in the published crate, which has its own copy of the WIT package.
//!
//! `cargo package` makes that copy from the link in `packaged/`. A build in a checkout reads
//! `../wit` instead, so it needs no symbolic link.

use std::fs;

fn main() {
    println!("cargo::rerun-if-changed=build.rs\ncargo::rustc-check-cfg=cfg(packaged)");
    if fs::symlink_metadata("packaged/wit").is_ok_and(|found| found.is_dir()) {
        println!("cargo::rustc-cfg=packaged");
    }
}
