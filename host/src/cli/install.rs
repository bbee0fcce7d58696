//! `provebox install`: builds an engine that is too big to bundle.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, ensure};

use super::args::Installable;
use super::output::tell;
use crate::engine::{Cache, Engine};
use crate::limits::Limits;
use crate::plugin::{Plugin, bundle};
use crate::scaffold::{Language, Scaffold};
use crate::text::reason;

pub fn install(Installable::Python: Installable) -> Result<u8> {
    let cache = Cache::locate().context("there is no folder for the cache; set PROVEBOX_CACHE")?;
    let component = cache.installed(&bundle::PYTHON);
    if !component.exists() {
        tell(&"building the Python engine, once for this machine; this takes a minute or two");
        let folder = tempfile::tempdir_in(cache.folder()).context("cannot write to the cache")?;
        build_python(folder.path())?;
        std::fs::rename(folder.path().join("engine.wasm"), &component)?;
    }
    let compiled =
        Engine::new(Some(cache), Limits::default())?.compile(&Plugin::Installed(&bundle::PYTHON));
    compiled.map_err(|why| anyhow!("{}: {why}; remove it, and try again", component.display()))?;
    tell(&format_args!("the Python engine is ready: {}", component.display()));
    Ok(0)
}

/// Builds the engine with the SDK that is embedded in this binary, so that the engine always
/// matches the host's interface.
fn build_python(folder: &Path) -> Result<()> {
    Scaffold::sdk(Language::Python, folder).write()?;
    let own = |name: &str| folder.join("venv/bin").join(name);
    let steps: [(_, &[&str]); 3] = [
        ("python3".into(), &["-m", "venv", "venv"]),
        (own("pip"), &["install", "--quiet", "--disable-pip-version-check", "./sdk"]),
        (own("provebox-build"), &["engine", "--output", "engine.wasm"]),
    ];
    for (program, args) in steps {
        let name = program.file_name().unwrap_or_default().display();
        let status =
            Command::new(&program).args(args).current_dir(folder).stdin(Stdio::null()).status();
        let status = status.map_err(|error| anyhow!("cannot run {name}: {}", reason(&error)))?;
        ensure!(
            status.success(),
            "{name} failed, and has said why above; the engine needs Python 3.11 with venv"
        );
    }
    Ok(())
}
