//! Lists the templates for `scaffold` to embed, and hashes the bundled plugins.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use sha2::{Digest, Sha256};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=templates\ncargo::rerun-if-changed=bundled");
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let (templates, bundled) = (package.join("templates"), package.join("bundled"));
    let out = PathBuf::from(env::var("OUT_DIR")?);

    let mut list = String::new();
    for file in files(&templates)? {
        writeln!(list, "({:?}, include_str!({file:?})),", file.strip_prefix(&templates)?)?;
    }
    fs::write(out.join("templates.rs"), format!("&[{list}]"))?;

    // Hashing them at every start would take a tenth of a short run.
    for file in files(&bundled)? {
        let hash = format!("{:x}", Sha256::digest(fs::read(&file)?));
        fs::write(out.join(file.strip_prefix(&bundled)?).with_extension("sha256"), hash)?;
    }
    Ok(())
}

/// Follows links, which is how the SDKs' sources come in.
fn files(path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let mut found = Vec::new();
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_litter = name == "__pycache__" || (name.starts_with('.') && !name.ends_with(".in"));
        if !is_litter {
            found.extend(files(&entry.path())?);
        }
    }
    found.sort();
    Ok(found)
}
