//! The built plugins in `host/bundled/`, and what ties them to their sources.

mod lock;
mod sources;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::shell::fresh_folder;
use crate::{guests, system};

/// Each plugin's kind, which is also its folder under `plugins/` less the `s`, and name.
const PLUGINS: &[(&str, &str)] = &[
    ("tool", "command"),
    ("tool", "regex"),
    ("tool", "screen"),
    ("tool", "script"),
    ("tool", "typescript"),
    ("tool", "url"),
    ("runner", "js"),
    ("runner", "scrut"),
    ("runner", "testscript"),
    ("runner", "toml"),
    ("runner", "transcript"),
    ("runner", "trycmd"),
    ("formatter", "github"),
    ("formatter", "html"),
    ("formatter", "jsonl"),
    ("formatter", "junit"),
    ("formatter", "pretty"),
    ("formatter", "tap"),
];
const FOLDER: &str = "host/bundled";
const HASH_FILE: &str = "host/bundled/sources.sha256";

/// Builds the plugins into `host/bundled/`, and records the hash of their sources.
pub fn rebuild() -> Result<()> {
    for (file, component) in build()? {
        eprintln!("{:>9}  {file}", component.len());
        fs::write(Path::new(FOLDER).join(file), component)?;
    }
    Ok(fs::write(HASH_FILE, sources::hash(Path::new("."))? + "\n")?)
}

/// Builds the plugins, and gives a folder of them unless the committed ones have the same bytes.
///
/// A difference is no fault: another compiler makes other bytes of the same sources.
pub fn fresh_if_different() -> Result<Option<PathBuf>> {
    let folder = fresh_folder("fresh-bundle")?;
    let mut different = Vec::new();
    for (file, component) in build()? {
        let committed = Path::new(FOLDER).join(&file);
        fs::write(folder.join(&file), &component)?;
        if component != fs::read(&committed).with_context(|| committed.display().to_string())? {
            different.push(file);
        }
    }
    if different.is_empty() {
        eprintln!("The plugins in {FOLDER} are what their sources build, byte for byte.");
        return Ok(None);
    }
    eprintln!("Built here, these differ from those in {FOLDER}: {}", different.join(", "));
    Ok(Some(folder))
}

/// The file name and the bytes of each plugin, built from its sources.
fn build() -> Result<Vec<(String, Vec<u8>)>> {
    let packages: Vec<_> = packages().map(|name| format!("--package={name}")).collect();
    system::require(system::C_TOOLCHAIN)?;
    let built = guests::build(&packages.iter().map(String::as_str).collect::<Vec<_>>())?;
    let read = |(kind, name): &(&str, &str)| {
        Ok((format!("{name}.wasm"), fs::read(built.join(format!("provebox_{kind}_{name}.wasm")))?))
    };
    PLUGINS.iter().map(read).collect()
}

fn packages() -> impl Iterator<Item = String> {
    PLUGINS.iter().map(|(kind, name)| format!("provebox-{kind}-{name}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::{files, root};

    #[test]
    fn the_bundle_is_current() {
        let recorded = fs::read_to_string(root().join(HASH_FILE)).unwrap();
        assert_eq!(recorded.trim(), sources::hash(&root()).unwrap(), "run: cargo xtask bundle");
    }

    #[test]
    fn every_committed_plugin_is_built_from_sources() {
        let built = PLUGINS.iter().map(|(_, name)| format!("{FOLDER}/{name}.wasm").into());
        assert_eq!(files(&root(), FOLDER).unwrap(), built.chain([HASH_FILE.into()]).collect());
    }

    #[test]
    fn no_build_path_is_in_the_bundle() {
        for (_, name) in PLUGINS {
            let component = fs::read(root().join(format!("{FOLDER}/{name}.wasm"))).unwrap();
            let text = String::from_utf8_lossy(&component);
            for path in ["/.cargo/", "/registry/src/", "/home/", "/usr/src/", "/usr/lib/rustlib"] {
                assert!(!text.contains(path), "{name}.wasm holds {path}");
            }
        }
    }
}
