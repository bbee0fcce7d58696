//! Bazel's test protocol, which is spoken in environment variables.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use super::args::Run;
use super::environment::variable;
use crate::store::Store;
use crate::text::reason;

/// Names the runfiles: the folder of a test's inputs, which Bazel forbids it to change.
const RUNFILES: &str = "TEST_SRCDIR";
/// What Bazel's runfiles libraries need in order to find a file.
const PASSED_ON: [&str; 3] = [RUNFILES, "TEST_WORKSPACE", "RUNFILES_DIR"];

/// Turns the variables into the flags that they stand for. A flag that is given wins.
pub fn apply(args: &mut Run) -> Result<()> {
    if let Some(total) = variable("TEST_TOTAL_SHARDS").filter(|_| args.choice.shard.is_none()) {
        let index = variable("TEST_SHARD_INDEX").unwrap_or_default();
        let part = index
            .parse::<u32>()
            .ok()
            .and_then(|index| format!("{}/{total}", index.checked_add(1)?).parse().ok());
        let wrong = || {
            anyhow!(
                "TEST_SHARD_INDEX must be a number from 0 that is below TEST_TOTAL_SHARDS, not `{index}` of `{total}`"
            )
        };
        args.choice.shard = Some(part.ok_or_else(wrong)?);
        // This tells Bazel that the shards do not each run everything.
        if let Some(path) = variable("TEST_SHARD_STATUS_FILE") {
            let touched = std::fs::File::options().create(true).append(true).open(&path);
            touched
                .map_err(|error| anyhow!("TEST_SHARD_STATUS_FILE: {path}: {}", reason(&error)))?;
        }
    }
    if args.choice.filter.is_empty() {
        args.choice.filter.extend(variable("TESTBRIDGE_TEST_ONLY"));
    }
    args.reporting.junit = variable("XML_OUTPUT_FILE");
    args.scratch = variable("TEST_TMPDIR").map(PathBuf::from);
    variable(RUNFILES).map_or(Ok(()), |runfiles| use_runfiles(args, runfiles.as_ref()))
}

fn use_runfiles(args: &mut Run, runfiles: &Path) -> Result<()> {
    args.access.allow_env.extend(PASSED_ON.map(String::from));
    let Ok(real) = runfiles.canonicalize() else { return Ok(()) };
    if (args.update || args.review) && std::env::current_dir()?.starts_with(real) {
        bail!("--update would write into Bazel's runfiles; run provebox in the workspace instead");
    }
    args.access.allow_read.push(runfiles.into());
    Ok(())
}

/// Where this project's runs are recorded: in the project, unless Bazel is running the tests.
pub fn store(project: &Path) -> Store {
    let temporary = variable(RUNFILES).and_then(|_| variable("TEST_TMPDIR"));
    Store::of(temporary.as_ref().map_or(project, Path::new))
}
