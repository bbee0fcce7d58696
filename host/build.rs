//! Gathers what the binary embeds: the files in `shipped.txt`, and the bundled plugins.
//!
//! In a checkout the SDKs are read from `../guest-sdk`, so no symbolic link is needed. The
//! published crate has copies of them, which `cargo package` makes from the links in `packaged/`.
//! There, `cfg(packaged)` is set.

#[cfg(feature = "precompiled")]
#[path = "src/engine/precompile.rs"]
mod precompile;
#[path = "src/plugin/section.rs"]
mod section;
#[cfg(feature = "precompiled")]
#[path = "src/engine/settings.rs"]
mod settings;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use sha2::{Digest, Sha256};

const SHIPPED: &str = include_str!("shipped.txt");
const BUNDLE: &str = "bundled";

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);

    let is_packaged = fs::symlink_metadata("packaged/guest-sdk/wit").is_ok_and(|it| it.is_dir());
    println!("cargo::rustc-check-cfg=cfg(packaged)");
    if is_packaged {
        println!("cargo::rustc-cfg=packaged");
    }
    fs::write(out.join("shipped.rs"), shipped(is_packaged))?;
    println!("cargo::rustc-env=PYTHON_SDK_SHA256={}", python_hash(is_packaged)?);

    println!("cargo::rustc-env=TARGET={}", env::var("TARGET")?);

    println!("cargo::rerun-if-changed={BUNDLE}");
    Ok(copy_plugins(&out).map_err(|error| format!("{BUNDLE}: {error}"))?)
}

/// Each shipped file's path in the repository, and its path from this crate.
fn files(is_packaged: bool) -> impl Iterator<Item = (&'static str, String)> {
    let paths = SHIPPED.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    paths.map(move |path| match path.strip_prefix("host/") {
        Some(own) => (path, own.into()),
        // Cargo would leave out a folder that has a manifest under its real name.
        None if is_packaged => {
            (path, format!("packaged/{path}").replace("Cargo.toml", "Cargo.toml.in"))
        }
        None => (path, format!("../{path}")),
    })
}

/// A Rust slice of each shipped file's path in the repository, and its text.
fn shipped(is_packaged: bool) -> String {
    let entry = |(path, file)| {
        format!("({path:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), '/', {file:?}))),\n")
    };
    format!("&[\n{}]", files(is_packaged).map(entry).collect::<String>())
}

/// That of all which the Python engine is built from. An engine of other sources is not used.
fn python_hash(is_packaged: bool) -> io::Result<String> {
    let is_source =
        |path: &str| path.starts_with("guest-sdk/python/") || path.starts_with("guest-sdk/wit/");
    let mut hash = Sha256::new();
    for (_, file) in files(is_packaged).filter(|(path, _)| is_source(path)) {
        println!("cargo::rerun-if-changed={file}");
        hash.update(fs::read(file)?);
    }
    Ok(format!("{:x}", hash.finalize()))
}

/// Writes `NAME.wasm`, `NAME.native`, `NAME.sha256` and `NAME.traits` for each plugin. Working out
/// the last two at every start instead would take a tenth of a short run.
fn copy_plugins(out: &Path) -> Result<(), Box<dyn Error>> {
    for entry in fs::read_dir(BUNDLE)? {
        let entry = entry?;
        let copy = out.join(entry.file_name());
        if copy.extension().is_some_and(|extension| extension == "wasm") {
            let component = fs::read(entry.path())?;
            fs::write(copy.with_extension("sha256"), format!("{:x}", Sha256::digest(&component)))?;
            let traits = section::traits(&component).ok_or("a plugin is not a component")?;
            fs::write(copy.with_extension("traits"), traits)?;
            fs::write(copy.with_extension("native"), native(&component)?)?;
            fs::write(copy, component)?;
        }
    }
    Ok(())
}

/// A plugin's native code, in a release build with the feature. Without it, the first run compiles the plugin.
#[cfg_attr(not(feature = "precompiled"), expect(unused_variables))]
fn native(component: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    #[cfg(feature = "precompiled")]
    if env::var("PROFILE")? == "release" {
        match precompile::engine(&env::var("TARGET")?) {
            Ok(engine) => return Ok(engine.precompile_component(component)?),
            Err(error) => println!("cargo::warning=a plugin is not precompiled: {error}"),
        }
    }
    Ok(Vec::new())
}
