//! Asking cargo which third-party crates are linked into the binary and its plugins.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::dist::stdout::read;
use crate::shell::cargo;

/// Each target, and the packages that are built for it.
const BUILDS: [(&str, &[&str]); 2] = [
    ("host-tuple", &["provebox"]),
    ("wasm32-wasip1", &["provebox-formatter-*", "provebox-runner-*", "provebox-tool-*"]),
];

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Crate>,
}

#[derive(Deserialize)]
pub struct Crate {
    name: String,
    version: String,
    /// An SPDX expression.
    pub license: Option<String>,
    pub authors: Vec<String>,
    /// The project's own crates have none.
    source: Option<String>,
    manifest_path: PathBuf,
}

impl Crate {
    pub fn folder(&self) -> &Path {
        self.manifest_path.parent().unwrap_or(&self.manifest_path)
    }
}

/// As `cargo tree` writes it.
impl fmt::Display for Crate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} v{}", self.name, self.version)
    }
}

/// `cargo metadata` describes the crates, but merges the features of the whole workspace.
/// So `cargo tree` chooses among them.
pub fn linked() -> Result<Vec<Crate>> {
    let mut names = BTreeSet::new();
    let mut metadata = cargo();
    metadata.args(["metadata", "--locked", "--format-version=1"]);
    for (target, packages) in BUILDS {
        names.extend(tree(target, packages)?);
        metadata.args(["--filter-platform", target]);
    }

    let Metadata { mut packages } = serde_json::from_str(&read(&mut metadata)?)?;
    packages.retain(|it| names.remove(&it.to_string()) && it.source.is_some());
    ensure!(names.is_empty(), "`cargo metadata` does not describe {names:?}");
    Ok(packages)
}

/// The name and version of these packages, and of all that is linked into them.
fn tree(target: &str, packages: &[&str]) -> Result<Vec<String>> {
    let tree = read(
        cargo()
            .args(["tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none"])
            .args(["--color=never", "--target", target])
            .args(packages.iter().map(|name| format!("--package={name}"))),
    )?;
    // A line is "NAME vVERSION", then remarks in brackets.
    let names = tree.lines().filter_map(|line| line.split(" (").next());
    Ok(names.filter(|name| !name.is_empty()).map(String::from).collect())
}
