//! Lists the files under `templates/`, for `scaffold` to embed.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=templates");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("templates");
    let mut list = String::new();
    for file in files(&root)? {
        writeln!(list, "({:?}, include_str!({file:?})),", file.strip_prefix(&root)?)?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("templates.rs"), format!("&[{list}]"))?)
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
