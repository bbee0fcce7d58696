//! The other runners that have to be built, to be compared with.

use std::path::{PathBuf, absolute};

use anyhow::Result;

use crate::shell::{cargo, run};
use crate::test;

const SCRUT: &str = "0.4.3";

/// Runs every differential test, with those that CI leaves out.
pub fn compare() -> Result<()> {
    scrut()?;
    test::chosen(&["--", "--include-ignored", "differential::"])
}

/// Installs scrut, which takes minutes, and gives its path.
pub fn scrut() -> Result<PathBuf> {
    let folder = absolute("target/toolchains")?;
    // Cargo does nothing if this version is there already.
    run(cargo().args(["install", "scrut", "--version", SCRUT, "--locked", "--root"]).arg(&folder))?;
    Ok(folder.join("bin/scrut"))
}

/// Builds an optimised harness of trycmd, and gives its path.
pub fn trycmd() -> Result<PathBuf> {
    run(cargo().args(["build", "--release", "--locked", "--package=xtask", "--example=trycmd"]))?;
    Ok(absolute("target/release/examples/trycmd")?)
}
