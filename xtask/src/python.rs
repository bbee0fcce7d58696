//! Python's tools, in a virtual environment under `target/`.

use std::fs;
use std::path::{Path, PathBuf, absolute};
use std::process::Command;

use anyhow::Result;

use crate::shell::{once, run};
use crate::system::{self, Need};

const VENV: &str = "target/toolchains/venv";
const SDK: &str = "guest-sdk/python";
const COMPONENTIZE: &str = "componentize-py~=0.25.1";
const PRYSK: &str = "prysk~=0.20.0";
const WHEEL: &str = "wheel~=0.48.0";
const LINTERS: &[&str] =
    &["check-jsonschema~=0.40.0", "mypy~=2.5.0", "ruff~=0.17.8", "zizmor~=1.33.1"];
const PYTHON: &[Need] = &[("python3-venv", &["python3", "-c", "import ensurepip"])];

/// Puts in a folder the wheels that installing the SDK needs, so that the tests need no network.
pub fn download_wheels(folder: &Path) -> Result<()> {
    pip(&["download", "--dest", &folder.to_string_lossy(), COMPONENTIZE, "hatchling"], folder)
}

/// Installs prysk in a folder, for `PYTHONPATH`. Debian has no package of it.
pub fn install_prysk(folder: &Path) -> Result<()> {
    pip(&["install", "--upgrade", "--target", &folder.to_string_lossy(), PRYSK], folder)
}

/// The command `wheel`. It has a folder of its own, so that a release need not install the linters.
pub fn wheel() -> Result<Command> {
    let folder = Path::new("target/toolchains/wheel");
    pip(&["install", "--upgrade", "--target", &folder.to_string_lossy(), WHEEL], folder)?;
    let mut python = program("python");
    python.args(["-m", "wheel"]).env("PYTHONPATH", folder);
    Ok(python)
}

/// One of the linters that pip installs.
pub fn linter(name: &str) -> Result<Command> {
    pip(&[&["install", COMPONENTIZE], LINTERS].concat(), Path::new(VENV))?;
    Ok(program(name))
}

/// Runs ruff on all Python, and mypy on the SDK and the scaffolds' sources.
pub fn lint() -> Result<()> {
    run(linter("ruff")?.arg("check"))?;
    run(linter("ruff")?.args(["format", "--check"]))?;

    let bindings = absolute("target/python-bindings")?;
    if bindings.exists() {
        fs::remove_dir_all(&bindings)?;
    }
    run(linter("componentize-py")?
        .args(["--quiet", "--wit-path=guest-sdk/wit", "--world-module=provebox_wit"])
        .args(["--world=test", "--world=interpreter", "bindings"])
        .arg(&bindings))?;
    run(linter("mypy")?
        .args(["--strict", "--follow-imports=silent", "--cache-dir=target/mypy"])
        .args([&format!("{SDK}/src"), "host/templates/source/python"])
        .env("MYPYPATH", bindings))
}

/// Runs pip, unless it has filled `folder` with the same arguments before.
fn pip(args: &[&str], folder: &Path) -> Result<()> {
    once(folder, &args.join(" "), || {
        system::require(PYTHON)?;
        if !Path::new(VENV).join("bin/pip").exists() {
            run(Command::new("python3").args(["-m", "venv", VENV]))?;
        }
        run(program("pip").args(["--quiet", "--disable-pip-version-check"]).args(args))
    })
}

fn program(name: &str) -> Command {
    Command::new(PathBuf::from_iter([VENV, "bin", name]))
}
