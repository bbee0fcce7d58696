//! The hash that shows, with nothing built, that the bundle has fallen behind its sources.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

use super::lock::Lock;
use crate::tree;

/// What the plugins are built from.
const PATHS: &[&str] = &[
    "Cargo.toml",
    "plugins",
    "guest-sdk/wit",
    "guest-sdk/text",
    "guest-sdk/values",
    "guest-sdk/facets",
    "guest-sdk/rust/Cargo.toml",
    "guest-sdk/rust/build.rs",
    "guest-sdk/rust/src",
    "guest-sdk/js/src",
];
const EXTENSIONS: &[&str] = &["rs", "toml", "wit", "js", "html", "css"];

/// A hash of the plugins' sources, the SDK's, and the versions of the crates they use.
pub fn hash(root: &Path) -> Result<String> {
    let mut files = BTreeSet::new();
    for path in PATHS {
        files.extend(tree::files(root, path)?.into_iter().filter(|file| is_source(file)));
    }

    let mut hash = Sha256::new();
    for file in files {
        let content = fs::read(root.join(&file)).with_context(|| file.display().to_string())?;
        hash.update(format!("{} {}\n", file.display(), content.len()));
        hash.update(content);
    }
    for package in Lock::read(root)?.needed_by(super::packages())? {
        hash.update(format!("{package}\n"));
    }
    Ok(format!("{:x}", hash.finalize()))
}

fn is_source(file: &Path) -> bool {
    let is_known = file.extension().is_some_and(|found| EXTENSIONS.iter().any(|&it| found == it));
    is_known && !file.ends_with("tests.rs")
}
