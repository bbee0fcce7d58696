//! The repository's files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use walkdir::{DirEntry, WalkDir};

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The files and links at or below a path, relative to `root`, less what tools leave behind.
pub fn files(root: &Path, path: &str) -> Result<BTreeSet<PathBuf>> {
    let mut found = BTreeSet::new();
    for entry in WalkDir::new(root.join(path)).into_iter().filter_entry(|it| !is_litter(it)) {
        let entry = entry?;
        if !entry.file_type().is_dir() {
            found.insert(entry.path().strip_prefix(root)?.to_owned());
        }
    }
    Ok(found)
}

/// A hidden file is litter unless it is a template, such as `.gitignore.in`.
fn is_litter(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    name == "__pycache__" || (name.starts_with('.') && !name.ends_with(".in"))
}
