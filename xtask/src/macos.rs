//! Checks that the host compiles for macOS, on a machine that has no toolchain for it.

use std::process::Command;

use anyhow::Result;

use crate::shell::run;
use crate::system;

const TARGET: &str = "aarch64-apple-darwin";

/// Debian's Rust builds the standard library from source. Nothing is linked, so the C
/// that some crates hold need not be compiled, and `true` stands in for those tools.
pub fn check() -> Result<()> {
    system::require(system::GUEST_TOOLCHAIN)?;
    let mut cargo = Command::new("/usr/bin/cargo");
    cargo.args(["check", "--locked", "--package", "provebox"]);
    cargo.arg("-Zbuild-std=std");
    cargo.args(["--target", TARGET, "--target-dir", "target/macos"]);
    cargo.env("RUSTC", "/usr/bin/rustc").env("RUSTC_BOOTSTRAP", "1");
    cargo.env("CARGO_TARGET_AARCH64_APPLE_DARWIN_RUSTFLAGS", "-Dwarnings");
    run(cargo.env("TARGET_CC", "true").env("TARGET_AR", "true").env("SDKROOT", "/"))
}
