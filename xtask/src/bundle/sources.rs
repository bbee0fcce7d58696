//! What each plugin is built from.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use toml::Value;

use super::lock::Lock;
use super::{JS, Plugin};
use crate::guests::Profile;
use crate::tree;

/// What the Rust SDK reads from outside its own folder.
const WIT: &str = "guest-sdk/wit";
/// What the JavaScript engine reads from outside its own folder.
const JS_SDK: &str = "guest-sdk/js/src";
/// The parts of a crate's folder that do not go into its library.
const UNUSED: [&str; 5] = ["LICENSE-APACHE", "LICENSE-MIT", "examples", "packaged", "tests"];

pub struct Sources<'a> {
    root: &'a Path,
    lock: Lock,
    /// The table of that name in `Cargo.toml`.
    workspace: Value,
    /// The profile that the plugins are built with. It restates whatever it would inherit for them.
    profile: Value,
}

impl<'a> Sources<'a> {
    pub fn read(root: &'a Path) -> Result<Self> {
        let table = |file: &str, keys: &[&str]| {
            let whole: Value = toml::from_str(&fs::read_to_string(root.join(file))?)?;
            let found = keys.iter().try_fold(&whole, Value::get);
            found.cloned().with_context(|| format!("{file} has no {}", keys.join(".")))
        };
        Ok(Self {
            root,
            lock: Lock::read(root)?,
            workspace: table("Cargo.toml", &["workspace"])?,
            profile: table(".cargo/config.toml", &["profile", Profile::Small.name()])?,
        })
    }

    /// A hash of a plugin's files, of those of the project's crates that it uses, of the versions
    /// of all other crates that it uses, and of the settings that it is built with.
    pub fn hash(&self, plugin: Plugin) -> Result<Sha256> {
        let (mut hash, mut folders) = (Sha256::new(), vec![plugin.folder(), WIT.into()]);
        if plugin == JS {
            folders.push(JS_SDK.into());
        }
        hash.update(serde_json::to_vec(&[&self.profile, &self.workspace["package"]])?);
        for package in self.lock.needed_by([plugin.package()])? {
            let entry = self.workspace["dependencies"].get(&package.name);
            hash.update(format!("{package} {}\n", serde_json::to_string(&entry)?));
            if package.is_own() && package.name != plugin.package() {
                let folder = entry.and_then(|entry| entry.get("path")?.as_str());
                let why = || format!("add {} to [workspace.dependencies]", package.name);
                folders.push(folder.with_context(why)?.into());
            }
        }

        for folder in BTreeSet::from_iter(folders) {
            for file in tree::files(self.root, &folder)? {
                let inside = file.strip_prefix(&folder)?;
                if !file.ends_with("tests.rs") && !UNUSED.iter().any(|it| inside.starts_with(it)) {
                    let content = fs::read(self.root.join(&file))
                        .with_context(|| format!("cannot read {}", file.display()))?;
                    hash.update(format!("{} {}\n", file.display(), content.len()));
                    hash.update(content);
                }
            }
        }
        Ok(hash)
    }
}
