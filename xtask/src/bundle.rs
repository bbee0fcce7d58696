//! The built plugins in `host/bundled/`, and the hash that shows they are current.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use crate::{guests, system};

/// Each plugin's kind, which is also its folder under `plugins/` less the `s`, and name.
const PLUGINS: &[(&str, &str)] = &[
    ("tool", "command"),
    ("tool", "regex"),
    ("tool", "script"),
    ("runner", "js"),
    ("runner", "toml"),
    ("runner", "transcript"),
    ("formatter", "github"),
    ("formatter", "html"),
    ("formatter", "jsonl"),
    ("formatter", "junit"),
    ("formatter", "pretty"),
    ("formatter", "tap"),
];
/// The extensions of the files that plugins are built from.
const SOURCES: &[&str] = &["rs", "toml", "wit", "js", "html", "css"];
const FOLDER: &str = "host/bundled";
const HASH_FILE: &str = "host/bundled/sources.sha256";
/// The bundle is committed and embedded, so it has to stay small.
const MOST_BYTES: u64 = 6_000_000;

pub fn rebuild() -> Result<()> {
    let packages: Vec<_> =
        PLUGINS.iter().map(|(kind, name)| format!("--package=provebox-{kind}-{name}")).collect();
    system::require(system::C_TOOLCHAIN)?;
    let built = guests::build(&packages.iter().map(String::as_str).collect::<Vec<_>>())?;

    fs::create_dir_all(FOLDER)?;
    let mut total = 0;
    for (kind, name) in PLUGINS {
        let component = fs::read(built.join(format!("provebox_{kind}_{name}.wasm")))?;
        fs::write(format!("{FOLDER}/{name}.wasm"), &component)?;
        eprintln!("{:>9}  {name}.wasm", component.len());
        total += component.len() as u64;
    }
    ensure!(total <= MOST_BYTES, "the bundle has {total} bytes; the limit is {MOST_BYTES}");
    Ok(fs::write(HASH_FILE, sources_hash(Path::new("."))? + "\n")?)
}

/// A hash of the plugins' sources, the SDK's, and the versions of the crates they use.
fn sources_hash(root: &Path) -> Result<String> {
    let mut files = BTreeSet::new();
    for folder in [
        "plugins",
        "guest-sdk/wit",
        "guest-sdk/text",
        "guest-sdk/values",
        "guest-sdk/facets",
        "guest-sdk/rust/src",
        "guest-sdk/js/src",
    ] {
        collect(root, Path::new(folder), &mut files)?;
    }
    files.extend(["Cargo.toml", "guest-sdk/rust/Cargo.toml"].map(PathBuf::from));

    let mut hash = Sha256::new();
    for file in files {
        let content = fs::read(root.join(&file)).with_context(|| file.display().to_string())?;
        hash.update(format!("{} {}\n", file.display(), content.len()));
        hash.update(content);
    }
    for entry in locked_dependencies(&fs::read_to_string(root.join("Cargo.lock"))?) {
        hash.update(entry);
    }
    Ok(format!("{:x}", hash.finalize()))
}

fn collect(root: &Path, folder: &Path, files: &mut BTreeSet<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(root.join(folder))? {
        let path = folder.join(entry?.file_name());
        let is_source = path.extension().is_some_and(|found| SOURCES.iter().any(|&e| found == e));
        if root.join(&path).is_dir() {
            collect(root, &path, files)?;
        } else if is_source && !path.ends_with("tests.rs") {
            files.insert(path);
        }
    }
    Ok(())
}

/// The entries of `Cargo.lock` that the plugins depend on.
fn locked_dependencies(lock: &str) -> BTreeSet<&str> {
    let mut pending: Vec<_> =
        PLUGINS.iter().map(|(kind, name)| format!("provebox-{kind}-{name}")).collect();
    let mut found = BTreeSet::new();
    while let Some(dependency) = pending.pop() {
        // The version is given only when there are several.
        let start = format!("name = \"{}\"\n", dependency.replacen(' ', "\"\nversion = \"", 1));
        for entry in lock.split("[[package]]\n").filter(|entry| entry.starts_with(&start)) {
            if found.insert(entry.trim_end()) {
                let listed =
                    entry.lines().filter_map(|line| line.strip_prefix(" \"")?.strip_suffix("\","));
                pending.extend(listed.map(String::from));
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn root() -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
    }

    #[test]
    fn the_bundle_is_current() {
        let recorded = fs::read_to_string(root().join(HASH_FILE)).unwrap();
        assert_eq!(recorded.trim(), sources_hash(&root()).unwrap(), "run: cargo xtask bundle");
    }

    #[test]
    fn the_hash_covers_the_plugins_crates_and_not_the_hosts() {
        let lock = fs::read_to_string(root().join("Cargo.lock")).unwrap();
        let has = |name: &str| {
            locked_dependencies(&lock)
                .iter()
                .any(|entry| entry.starts_with(&format!("name = \"{name}\"")))
        };
        assert!(has("regex-automata") && has("winnow"));
        assert!(!has("wasmtime"));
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
