//! The command line, and the exit status.

mod args;
mod formats;
mod list;
mod replay;
mod run;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use provebox_facets::RunEnd;
use provebox_facets::text::inert;

use crate::report::ReportError;
use crate::stop::Stop;
use args::{Cli, Command};

/// A test failed, errored, timed out or bailed out.
const FAILED: u8 = 1;
/// provebox could not do its job.
const BROKEN: u8 = 2;
/// Added to the number of a signal.
const SIGNALLED: u8 = 128;

/// Anything that keeps a command from doing its job. Each says all there is to say.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Does what the process's arguments ask, as the `provebox` program.
///
/// Call it from the main thread, once: it takes over the process's signals,
/// and reaps its children.
pub fn main() -> ExitCode {
    let stop = Stop::default();
    let status = match Cli::parse().command {
        Command::Run(args) => run::run(args, &stop),
        Command::Replay(args) => replay::replay(args, &stop),
        Command::List(args) => list::list(&args),
    };
    let status = status.unwrap_or_else(|error| {
        tell(&error);
        BROKEN
    });
    stop.signal().map_or(status, |signal| SIGNALLED + signal).into()
}

fn exit_status((run, failures): (RunEnd, Vec<ReportError>)) -> u8 {
    failures.iter().filter(|failure| !failure.is_closed_pipe()).for_each(|failure| tell(failure));
    match run.signal {
        _ if !failures.is_empty() => BROKEN,
        Some(signal) => SIGNALLED.saturating_add(signal),
        None if run.passed => 0,
        None => FAILED,
    }
}

/// Says something on standard error. If that cannot be written, the exit status must do.
fn tell(message: &dyn std::fmt::Display) {
    _ = writeln!(io::stderr(), "provebox: {}", inert(&message.to_string()));
}
