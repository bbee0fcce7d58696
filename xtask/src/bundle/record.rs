//! The record that shows, with nothing built, which plugins have fallen behind their sources.
//!
//! It has a line for each plugin, with one hash of its sources and of its built file. So a plugin
//! is also stale if a merge has put an older file in its place.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use sha2::Digest;

use super::sources::Sources;
use super::{PLUGINS, Plugin};

pub const FILE: &str = "host/bundled/sources.sha256";

/// Records that each committed plugin was built from the sources as they are now.
pub fn write(root: &Path) -> Result<()> {
    let sources = Sources::read(root)?;
    let lines = PLUGINS.iter().map(|&plugin| Ok(line(root, &sources, plugin)? + "\n"));
    Ok(fs::write(root.join(FILE), lines.collect::<Result<String>>()?)?)
}

/// The plugins that are not as they were recorded.
pub fn stale(root: &Path) -> Result<Vec<Plugin>> {
    let recorded = fs::read_to_string(root.join(FILE)).context(FILE)?;
    let (sources, mut stale) = (Sources::read(root)?, Vec::new());
    for plugin in PLUGINS {
        let wanted = line(root, &sources, plugin)?;
        if !recorded.lines().any(|line| line == wanted) {
            stale.push(plugin);
        }
    }
    Ok(stale)
}

fn line(root: &Path, sources: &Sources<'_>, plugin: Plugin) -> Result<String> {
    let hash = sources.hash(plugin)?.chain_update(plugin.committed(root)?);
    Ok(format!("{:x}  {}", hash.finalize(), plugin.file()))
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;
    use crate::bundle::names;
    use crate::shell::run;
    use crate::tree::root;

    #[test]
    fn an_edit_makes_just_the_plugins_stale_that_it_reaches() {
        let copy = tempfile::tempdir().unwrap();
        let parts = [".cargo", "Cargo.lock", "Cargo.toml", "guest-sdk", "host", "plugins"];
        run(Command::new("cp").arg("-R").args(parts).arg(copy.path()).current_dir(root())).unwrap();
        write(copy.path()).unwrap();

        let all = names(&PLUGINS);
        for (file, added, wanted) in [
            ("plugins/runners/toml/src/lib.rs", "// new", "toml"),
            ("plugins/runners/toml/src/new.txt", "new", "toml"),
            ("plugins/formatters/html/page/style.css", "/* new */", "html"),
            ("guest-sdk/js/src/index.js", "// new", "js"),
            ("host/bundled/tap.wasm", "new", "tap"),
            ("guest-sdk/text/src/lib.rs", "// new", &all),
            ("guest-sdk/wit/hub.wit", "// new", &all),
            (".cargo/config.toml", "[profile.guest.package.new]", &all),
            ("Cargo.toml", "[profile.new]", ""),
            ("host/src/lib.rs", "// new", ""),
        ] {
            let path = copy.path().join(file);
            let old = fs::read(&path).ok();
            fs::write(&path, [old.as_deref().unwrap_or_default(), added.as_bytes()].concat())
                .unwrap();
            assert_eq!(names(&stale(copy.path()).unwrap()), wanted, "{file}");
            old.map_or_else(|| fs::remove_file(&path), |old| fs::write(&path, old)).unwrap();
        }
    }
}
