//! `[trycmd]` in `provebox.toml`, which stands for what a Rust harness sets.

use std::time::Duration;

use provebox_sdk::{Arg, Result, places};
use wildmatch::WildMatch;

use crate::case::Status;

const KEYS: &[&str] =
    &["program", "env", "placeholders", "timeout", "status", "skip_missing", "search_path"];

pub struct Options {
    pub program: Option<String>,
    pub env: Vec<(String, String)>,
    /// Names, without their brackets, and texts.
    pub placeholders: Vec<(String, String)>,
    pub timeout: Option<Duration>,
    /// What replaces the status of every command of this file.
    pub status: Option<Status>,
    pub skips_missing: bool,
    pub searches_path: bool,
}

impl Options {
    pub fn parse(arg: Arg) -> Result<Self> {
        let mut keys = arg.table(KEYS)?;
        let placeholders = keys.entries("placeholders")?;
        let is_valid = |name: &str| name.chars().all(|c| c.is_ascii_uppercase() || c == '_');
        if let Some((_, arg)) = placeholders.iter().find(|(name, _)| !is_valid(name)) {
            return Err(arg.invalid("must have a name of capitals and `_`, without brackets"));
        }
        Ok(Self {
            program: keys.text("program")?,
            env: variables(keys.entries("env")?)?,
            placeholders: variables(placeholders)?,
            timeout: keys.read("timeout", |arg| arg.seconds())?,
            status: forced_status(keys.entries("status")?)?,
            skips_missing: keys.flag("skip_missing")?,
            searches_path: keys.read("search_path", |arg| arg.bool())?.unwrap_or(true),
        })
    }
}

pub fn variables(entries: Vec<(String, Arg)>) -> Result<Vec<(String, String)>> {
    entries.into_iter().map(|(name, value)| Ok((name, value.text()?.into()))).collect()
}

/// Of the patterns that match this file, the longest decides.
fn forced_status(mut entries: Vec<(String, Arg)>) -> Result<Option<Status>> {
    entries.sort_by_key(|(pattern, _)| pattern.len());
    entries.into_iter().try_fold(None, |found, (pattern, arg)| {
        let status = Status::named(arg.text()?);
        let status = status.ok_or_else(|| arg.invalid(format!("must be {}", Status::WORDS)))?;
        Ok(WildMatch::new(&pattern).matches(&places::test_name()).then_some(status).or(found))
    })
}
