//! The other runners that have to be built, to be compared with.

use std::path::{PathBuf, absolute};

use anyhow::Result;

use crate::shell::{cargo, output, run};
use crate::test;

const SCRUT: &str = "0.4.3";

/// Runs every differential test, with those that CI leaves out.
pub fn compare() -> Result<()> {
    scrut()?;
    test::chosen(&["--", "--include-ignored", "differential::"])
}

/// Installs scrut, which takes minutes, and gives its path.
pub fn scrut() -> Result<PathBuf> {
    let (folder, binary) =
        (absolute("target/toolchains")?, absolute("target/toolchains/bin/scrut")?);
    if !output(&[&binary.to_string_lossy(), "--version"]).is_some_and(|it| it.contains(SCRUT)) {
        run(cargo()
            .args(["install", "scrut", "--version", SCRUT, "--locked", "--root"])
            .arg(folder))?;
    }
    Ok(binary)
}

/// Builds an optimised harness of trycmd, and gives its path.
pub fn trycmd() -> Result<PathBuf> {
    run(cargo().args(["build", "--release", "--locked", "--package=xtask", "--example=trycmd"]))?;
    Ok(absolute("target/release/examples/trycmd")?)
}
