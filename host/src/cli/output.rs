//! What a command gives its caller besides reports: messages, and the exit status.

use std::io::{self, Write};

use anyhow::{Result, bail};
use provebox_facets::RunEnd;
use provebox_text::inert;

use crate::report::ReportError;

/// A test failed, errored, timed out or bailed out.
pub const FAILED: u8 = 1;
/// provebox could not do its job.
pub const BROKEN: u8 = 2;
/// Added to the number of a signal.
pub const SIGNALLED: u8 = 128;

/// Writes all that a command has to say, and gives its exit status.
pub fn print(bytes: &[u8]) -> Result<u8> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Ok(()) => Ok(0),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(BROKEN),
        Err(error) => bail!("cannot write to standard output: {}", crate::text::reason(&error)),
    }
}

pub fn exit_status((run, failures): (RunEnd, Vec<ReportError>)) -> u8 {
    failures.iter().filter(|failure| !failure.is_closed_pipe()).for_each(|failure| tell(failure));
    match run.signal {
        _ if !failures.is_empty() => BROKEN,
        Some(signal) => SIGNALLED.saturating_add(signal),
        None if run.passed => 0,
        None => FAILED,
    }
}

/// Prints a message on standard error. A write error is ignored, since there is nowhere left to
/// report it.
pub fn tell(message: &dyn std::fmt::Display) {
    _ = writeln!(io::stderr(), "provebox: {}", inert(&message.to_string()));
}
