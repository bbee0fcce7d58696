//! The built plugins in `host/bundled/`, and what ties them to their sources.

mod lock;
mod record;
mod sources;

use std::fs;
use std::path::{Path, PathBuf, absolute};

use anyhow::{Context, Result, ensure};

use crate::guests::{self, Profile};
use crate::shell::fresh_folder;
use crate::system;

const FOLDER: &str = "host/bundled";

/// A bundled plugin: its kind, which is also its folder under `plugins/` less the `s`, and name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plugin(&'static str, &'static str);

/// The one that holds C, and the JavaScript SDK.
const JS: Plugin = Plugin("runner", "js");

pub const PLUGINS: [Plugin; 18] = [
    Plugin("tool", "command"),
    Plugin("tool", "regex"),
    Plugin("tool", "screen"),
    Plugin("tool", "script"),
    Plugin("tool", "typescript"),
    Plugin("tool", "url"),
    JS,
    Plugin("runner", "scrut"),
    Plugin("runner", "testscript"),
    Plugin("runner", "toml"),
    Plugin("runner", "transcript"),
    Plugin("runner", "trycmd"),
    Plugin("formatter", "github"),
    Plugin("formatter", "html"),
    Plugin("formatter", "jsonl"),
    Plugin("formatter", "junit"),
    Plugin("formatter", "pretty"),
    Plugin("formatter", "tap"),
];

impl Plugin {
    fn package(self) -> String {
        format!("provebox-{}-{}", self.0, self.1)
    }

    fn folder(self) -> String {
        format!("plugins/{}s/{}", self.0, self.1)
    }

    fn file(self) -> String {
        format!("{}.wasm", self.1)
    }

    fn committed(self, root: &Path) -> Result<Vec<u8>> {
        let path = root.join(FOLDER).join(self.file());
        fs::read(&path).with_context(|| format!("cannot read {}", path.display()))
    }
}

/// Builds the plugins into `host/bundled/`, and records what each was built from.
pub fn rebuild() -> Result<()> {
    for (plugin, component) in build(Profile::Small, &PLUGINS)? {
        eprintln!("{:>9}  {}", component.len(), plugin.file());
        put(Path::new(FOLDER), plugin, &component)?;
    }
    record::write(Path::new("."))
}

/// Fails if a committed plugin has fallen behind its sources.
pub fn check() -> Result<()> {
    let stale = record::stale(&crate::tree::root())?;
    ensure!(stale.is_empty(), "stale in {FOLDER}: {}; run: cargo xtask bundle", names(&stale));
    Ok(())
}

/// A folder of plugins that match their sources. Only those whose sources have changed since
/// `cargo xtask bundle` are built, and cargo sees to it that none is built twice.
pub fn current() -> Result<PathBuf> {
    let (root, folder) = (Path::new("."), absolute("target/plugins")?);
    fs::create_dir_all(&folder)?;
    let stale = record::stale(root)?;
    for plugin in PLUGINS.into_iter().filter(|plugin| !stale.contains(plugin)) {
        put(&folder, plugin, &plugin.committed(root)?)?;
    }
    if !stale.is_empty() {
        eprintln!("Changed since `cargo xtask bundle`, and built for this run: {}", names(&stale));
        for (plugin, component) in build(Profile::Quick, &stale)? {
            put(&folder, plugin, &component)?;
        }
    }
    Ok(folder)
}

/// Builds the plugins, and gives a folder of them unless the committed ones have the same bytes.
///
/// A difference is no fault: another compiler makes other bytes of the same sources.
pub fn fresh_if_different() -> Result<Option<PathBuf>> {
    let folder = fresh_folder("fresh-bundle")?;
    let mut different = Vec::new();
    for (plugin, component) in build(Profile::Small, &PLUGINS)? {
        put(&folder, plugin, &component)?;
        if component != plugin.committed(Path::new("."))? {
            different.push(plugin);
        }
    }
    if different.is_empty() {
        eprintln!("The plugins in {FOLDER} are what their sources build, byte for byte.");
        return Ok(None);
    }
    eprintln!("Built here, these differ from those in {FOLDER}: {}", names(&different));
    Ok(Some(folder))
}

/// The bytes of each of these plugins, built from its sources.
fn build(profile: Profile, plugins: &[Plugin]) -> Result<Vec<(Plugin, Vec<u8>)>> {
    if plugins.contains(&JS) {
        system::require(system::C_TOOLCHAIN)?;
    }
    let packages = Vec::from_iter(plugins.iter().map(|it| format!("--package={}", it.package())));
    let built = guests::build(profile, &packages)?;
    let read = |&plugin: &Plugin| {
        let product = built.join(plugin.package().replace('-', "_")).with_extension("wasm");
        Ok((plugin, fs::read(product)?))
    };
    plugins.iter().map(read).collect()
}

/// Leaves a file alone if it has these bytes, since a test may be reading it, and since a change in
/// `host/bundled/` has the host built again.
fn put(folder: &Path, plugin: Plugin, component: &[u8]) -> Result<()> {
    let path = folder.join(plugin.file());
    if !fs::read(&path).is_ok_and(|old| old == component) {
        let unfinished = path.with_extension(std::process::id().to_string());
        fs::write(&unfinished, component)?;
        fs::rename(unfinished, path)?;
    }
    Ok(())
}

fn names(plugins: &[Plugin]) -> String {
    Vec::from_iter(plugins.iter().map(|plugin| plugin.1)).join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::{files, root};

    #[test]
    fn the_bundle_is_current() {
        check().unwrap();
    }

    #[test]
    fn every_committed_plugin_is_built_from_sources() {
        let built = PLUGINS.iter().map(|plugin| Path::new(FOLDER).join(plugin.file()));
        assert_eq!(files(&root(), FOLDER).unwrap(), built.chain([record::FILE.into()]).collect());
    }

    #[test]
    fn no_build_path_is_in_the_bundle() {
        for plugin in PLUGINS {
            let component = plugin.committed(&root()).unwrap();
            let text = String::from_utf8_lossy(&component);
            for path in ["/.cargo/", "/registry/src/", "/home/", "/usr/src/", "/usr/lib/rustlib"] {
                assert!(!text.contains(path), "{} holds {path}", plugin.file());
            }
        }
    }
}
