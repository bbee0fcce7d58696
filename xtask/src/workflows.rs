//! Checking what runs on GitHub: the workflows, the action, and their shell scripts.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::python::linter;
use crate::shell::run;
use crate::{system, tree};

const ACTION: &str = "action.yml";

/// Runs shellcheck, checks the YAML against GitHub's schemas, and has zizmor look for unsafe uses.
pub fn lint() -> Result<()> {
    system::require(&[("shellcheck", &["shellcheck", "--version"])])?;
    run(Command::new("shellcheck")
        .args([".ci/run", ".github/in-debian.sh"])
        .args(files("packaging/action")?))?;

    let workflows = files(".github/workflows")?;
    run(linter("check-jsonschema")?.arg("--builtin-schema=github-workflows").args(&workflows))?;
    run(linter("check-jsonschema")?.args(["--builtin-schema=github-actions", ACTION]))?;
    run(linter("zizmor")?
        .args(["--quiet", "--offline", "--config=.github/zizmor.yml", ACTION])
        .args(workflows))
}

fn files(folder: &str) -> Result<Vec<PathBuf>> {
    Ok(Vec::from_iter(tree::files(Path::new("."), folder)?))
}
