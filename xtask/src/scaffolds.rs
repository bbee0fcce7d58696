//! What the tests need in order to build the plugins that `provebox new` writes.

use std::fs::{self, File};
use std::path::{Path, PathBuf, absolute};

use anyhow::{Context, Result};

use crate::guests::Profile;
use crate::shell::{cargo, run};
use crate::system::{self, Need};
use crate::{guests, javascript, python, tree};

/// The folder of a scaffold that cargo would build in.
const PRODUCTS: &str = "target";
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
/// It is built in one place for all scaffolds, with the guests' profile and versions. So they share
/// the standard library, the crates, and the copy of the SDK that each holds.
pub fn build_rust(folder: &Path) -> Result<()> {
    let place = absolute("target/scaffold")?;
    fs::create_dir_all(&place)?;
    let turn = File::open(&place)?;
    turn.lock()?;
    mirror(folder, &place)?;

    let manifest = place.join("Cargo.toml").display().to_string();
    fs::copy("Cargo.lock", place.join("Cargo.lock"))?;
    run(cargo().args(["update", "--quiet", "--workspace", "--manifest-path", &manifest]))?;
    let built = guests::build(Profile::Quick, &["--manifest-path", &manifest])?;

    let name = folder.file_name().context("the scaffold's folder has no name")?;
    let component = format!("{}.wasm", name.to_string_lossy().replace('-', "_"));
    let products = folder.join(PRODUCTS).join("wasm32-wasip2/release");
    fs::create_dir_all(&products)?;
    fs::copy(built.join(&component), products.join(&component))?;
    Ok(())
}

/// Gives `copy` just the files of `original`. One that is the same is left alone, so that cargo
/// does not build it again.
fn mirror(original: &Path, copy: &Path) -> Result<()> {
    let mut wanted = tree::files(original, "")?;
    wanted.retain(|file| !file.starts_with(PRODUCTS));
    for file in tree::files(copy, "")?.difference(&wanted) {
        fs::remove_file(copy.join(file))?;
    }
    for file in wanted {
        let (content, path) = (fs::read(original.join(&file))?, copy.join(file));
        if !fs::read(&path).is_ok_and(|old| old == content) {
            fs::create_dir_all(path.with_file_name(""))?;
            fs::write(path, content)?;
        }
    }
    Ok(())
}
