//! Checks that the published crates are whole without the repository around them.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::shell::{cargo, run};

const PUBLISHED: [&str; 5] =
    ["provebox-text", "provebox-values", "provebox-facets", "provebox-sdk", "provebox"];

pub fn check() -> Result<()> {
    // Cargo builds each package from its archive, which leaves that binary in `target/debug`.
    run(cargo()
        .args(["package", "--locked", "--allow-dirty"])
        .args(PUBLISHED.map(|name| format!("--package={name}"))))?;
    let binary = std::path::absolute("target/debug/provebox")?;

    let project = std::env::temp_dir().join(format!("provebox-package-{}", std::process::id()));
    fs::create_dir(&project)?;
    let result = ["init", "run"]
        .into_iter()
        .try_for_each(|word| run(Command::new(&binary).arg(word).current_dir(&project)));
    fs::remove_dir_all(project)?;
    result
}
