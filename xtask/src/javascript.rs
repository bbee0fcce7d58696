//! JavaScript's tools, in a folder under `target/`.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::shell::run;
use crate::system;

/// The linters and their settings are copied here, so that no `node_modules` is among the sources.
const FOLDER: &str = "target/toolchains/javascript";

pub fn install() -> Result<()> {
    system::require(&[("npm", &["npm", "--version"])])?;
    fs::create_dir_all(FOLDER)?;
    for name in ["package.json", "eslint.config.mjs"] {
        fs::copy(Path::new("xtask/javascript").join(name), Path::new(FOLDER).join(name))?;
    }
    run(Command::new("npm")
        .args(["install", "--silent", "--no-audit", "--no-fund"])
        .current_dir(FOLDER))
}

/// Runs eslint on all JavaScript, and tsc on the SDK.
pub fn lint() -> Result<()> {
    install()?;
    let program = |name| Command::new(format!("{FOLDER}/node_modules/.bin/{name}"));
    run(program("eslint").args([
        "--max-warnings=0",
        "--config",
        &format!("{FOLDER}/eslint.config.mjs"),
        ".",
    ]))?;
    run(program("tsc").args(["--project", "guest-sdk/js/tsconfig.json"]))
}
