//! JavaScript's tools, in a folder under `target/`.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::shell::{once, run};
use crate::system;

/// The linters and their settings are copied here, so that no `node_modules` is among the sources.
const FOLDER: &str = "target/toolchains/javascript";

/// Installs the tools, unless those that `package.json` names are installed already.
pub fn install() -> Result<()> {
    let folder = Path::new(FOLDER);
    fs::create_dir_all(folder)?;
    for name in ["package.json", "eslint.config.mjs"] {
        fs::copy(Path::new("xtask/javascript").join(name), folder.join(name))?;
    }
    once(folder, &fs::read_to_string(folder.join("package.json"))?, || {
        system::require(&[("npm", &["npm", "--version"])])?;
        let install = ["install", "--silent", "--no-audit", "--no-fund"];
        run(Command::new("npm").args(install).current_dir(folder))
    })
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
