//! Bazel's test protocol, which is spoken in environment variables.

use std::path::PathBuf;

use super::args::Run;
use super::formats::variable;
use crate::text::reason;
use anyhow::{Result, anyhow};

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
    Ok(())
}
