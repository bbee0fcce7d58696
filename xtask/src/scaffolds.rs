//! What the tests need in order to build the plugins that `provebox new` writes.

use std::fs;
use std::path::{Path, PathBuf, absolute};

use anyhow::{Context, Result};

use crate::guests::Profile;
use crate::shell::{cargo, run};
use crate::system::{self, Need};
use crate::{guests, javascript, python};

const PROGRAMS: &[Need] =
    &[("make", &["make", "--version"]), ("lld-22", &["wasm-ld-22", "--version"])];

/// Installs the toolchains for each language, and prysk. Returns the folder of `wheels`, `javascript` and `prysk`.
pub fn toolchains() -> Result<PathBuf> {
    let folder = absolute("target/toolchains")?;
    system::require(&[PROGRAMS, system::C_TOOLCHAIN].concat())?;
    python::download_wheels(&folder.join("wheels"))?;
    python::install_prysk(&folder.join("prysk"))?;
    javascript::install()?;
    Ok(folder)
}

/// Builds a Rust scaffold, and puts the component where its own build command would.
///
/// With the guests' profile and versions, it shares their standard library and crates.
pub fn build_rust(folder: &Path) -> Result<()> {
    let manifest = folder.join("Cargo.toml").display().to_string();
    fs::copy("Cargo.lock", folder.join("Cargo.lock"))?;
    run(cargo().args(["update", "--quiet", "--workspace", "--manifest-path", &manifest]))?;
    let built = guests::build(Profile::Quick, &["--manifest-path", &manifest])?;

    let name = folder.file_name().context("the scaffold's folder has no name")?;
    let component = format!("{}.wasm", name.to_string_lossy().replace('-', "_"));
    let products = folder.join("target/wasm32-wasip2/release");
    fs::create_dir_all(&products)?;
    fs::copy(built.join(&component), products.join(&component))?;
    Ok(())
}
