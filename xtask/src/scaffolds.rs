//! What the tests need in order to build the plugins that `provebox new` writes.

use std::fs;
use std::path::{Path, PathBuf, absolute};

use anyhow::{Context, Result};

use crate::shell::{cargo, output, run};
use crate::system::{self, Need};
use crate::{guests, python};

const WIT_BINDGEN: &str = "0.61.1";
const PROGRAMS: &[Need] =
    &[("make", &["make", "--version"]), ("lld-22", &["wasm-ld-22", "--version"])];

/// Installs the toolchains for Python and C, and prysk. Returns the folder of `wheels`, `bin` and `prysk`.
pub fn toolchains() -> Result<PathBuf> {
    let folder = absolute("target/toolchains")?;
    system::require(&[PROGRAMS, system::C_TOOLCHAIN].concat())?;
    python::download_wheels(&folder.join("wheels"))?;
    python::install_prysk(&folder.join("prysk"))?;

    let installed = output(&[&folder.join("bin/wit-bindgen").to_string_lossy(), "--version"]);
    if !installed.is_some_and(|version| version.contains(WIT_BINDGEN)) {
        run(cargo()
            .args(["install", "wit-bindgen-cli", "--version", WIT_BINDGEN, "--locked", "--debug"])
            .args(["--no-default-features", "--features", "c", "--root"])
            .arg(&folder))?;
    }
    Ok(folder)
}

/// Builds a Rust scaffold, and puts the component where its own build command would.
///
/// With the guests' profile and versions, it shares their standard library and crates.
pub fn build_rust(folder: &Path) -> Result<()> {
    let manifest = folder.join("Cargo.toml").display().to_string();
    fs::copy("Cargo.lock", folder.join("Cargo.lock"))?;
    run(cargo().args(["update", "--quiet", "--workspace", "--manifest-path", &manifest]))?;
    let profile = "--config=profile.guest.inherits='release'";
    let built = guests::build(&["--manifest-path", &manifest, profile])?;

    let name = folder.file_name().context("the scaffold's folder has no name")?;
    let component = format!("{}.wasm", name.to_string_lossy().replace('-', "_"));
    let products = folder.join("target/wasm32-wasip2/release");
    fs::create_dir_all(&products)?;
    fs::copy(built.join(&component), products.join(&component))?;
    Ok(())
}
