//! `PROVEBOX_LOG`: telling on stderr what provebox itself does.
//!
//! Text that comes from a user or a test is logged with `?`, which escapes its control characters.
//! The values of variables are never logged, since they may be secrets.

use std::io;

use anyhow::{Context, Result};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::{self, time};
use tracing_subscriber::layer::SubscriberExt;

use super::environment::variable;

const VARIABLE: &str = "PROVEBOX_LOG";

/// Starts the log, if the user has asked for it.
pub fn start() -> Result<()> {
    let Some(name) = variable(VARIABLE) else { return Ok(()) };
    let level: LevelFilter = name.parse().ok().with_context(|| {
        format!("{VARIABLE} must be off, error, warn, info, debug or trace, not `{name}`")
    })?;
    // This leaves out wasmtime's own events. It is a prefix, so the sandbox's crate has it too.
    let own = Targets::new().with_target("provebox", level);
    let lines = fmt::layer().with_writer(io::stderr).with_timer(time::uptime());
    let log = tracing_subscriber::registry().with(own).with(lines.log_internal_errors(false));
    Ok(tracing::subscriber::set_global_default(log)?)
}
