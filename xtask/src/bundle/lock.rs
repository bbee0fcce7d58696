//! `Cargo.lock`: the crates that a package depends on, however indirectly.

use std::collections::BTreeSet;
use std::path::Path;
use std::{fmt, fs};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Lock {
    #[serde(rename = "package")]
    packages: Vec<Package>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub struct Package {
    pub name: String,
    version: String,
    source: Option<String>,
    checksum: Option<String>,
    /// Each is a name, then a version and a source if the name alone would be ambiguous.
    #[serde(default)]
    dependencies: Vec<String>,
}

impl Lock {
    pub fn read(root: &Path) -> Result<Self> {
        let text = fs::read_to_string(root.join("Cargo.lock")).context("cannot read Cargo.lock")?;
        toml::from_str(&text).context("cannot read Cargo.lock")
    }

    /// The named packages, and all that they depend on.
    pub fn needed_by(&self, names: impl IntoIterator<Item = String>) -> Result<BTreeSet<&Package>> {
        let (mut pending, mut found) = (Vec::from_iter(names), BTreeSet::new());
        while let Some(dependency) = pending.pop() {
            let meant = Vec::from_iter(self.packages.iter().filter(|it| it.is(&dependency)));
            ensure!(!meant.is_empty(), "Cargo.lock has no package `{dependency}`");
            for package in meant {
                if found.insert(package) {
                    pending.extend_from_slice(&package.dependencies);
                }
            }
        }
        Ok(found)
    }
}

impl Package {
    /// Whether it is one of the project's own crates.
    pub fn is_own(&self) -> bool {
        self.source.is_none()
    }

    fn is(&self, dependency: &str) -> bool {
        dependency.split(' ').zip([&self.name, &self.version]).all(|(wanted, own)| wanted == own)
    }
}

/// All that identifies its content.
impl fmt::Display for Package {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.name, self.version)?;
        self.source.iter().chain(&self.checksum).try_for_each(|part| write!(f, " {part}"))
    }
}

#[cfg(test)]
mod tests {
    use super::Lock;
    use crate::{bundle, tree};

    #[test]
    fn the_plugins_need_their_own_crates_and_not_the_hosts() {
        let lock = Lock::read(&tree::root()).unwrap();
        let needed = lock.needed_by(bundle::PLUGINS.map(bundle::Plugin::package)).unwrap();
        let has = |name| needed.iter().any(|package| package.name == name);
        assert!(has("regex-automata") && has("winnow") && has("provebox-text"));
        assert!(!has("wasmtime"));
    }

    #[test]
    fn of_two_versions_only_the_one_in_use_is_needed() {
        let text = r#"package = [
            { name = "a", version = "1.0.0", dependencies = ["b 2.0.0 (somewhere)"] },
            { name = "b", version = "1.0.0", checksum = "01" },
            { name = "b", version = "2.0.0", checksum = "02", dependencies = ["a"] },
        ]"#;
        let lock: Lock = toml::from_str(text).unwrap();
        let needed = lock.needed_by(["a".into()]).unwrap();
        assert_eq!(
            Vec::from_iter(needed.iter().map(|it| it.to_string())),
            ["a 1.0.0", "b 2.0.0 02"]
        );
        assert!(lock.needed_by(["c".into()]).is_err());
    }
}
