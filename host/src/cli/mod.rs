//! The command line, and the exit status.

mod access;
mod args;
mod bazel;
mod describe;
mod doctor;
mod examine;
mod failed;
mod formats;
mod init;
mod install;
mod list;
mod narrow;
mod new;
mod plugin;
mod programs;
mod project;
mod record;
mod replay;
mod review;
mod run;
mod watch;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::Parser;
use provebox_facets::RunEnd;
use provebox_text::inert;

use crate::report::ReportError;
use crate::stop::Stop;
use args::{Cli, Command, PluginCommand};

/// A test failed, errored, timed out or bailed out.
const FAILED: u8 = 1;
/// provebox could not do its job.
const BROKEN: u8 = 2;
/// Added to the number of a signal.
const SIGNALLED: u8 = 128;

/// Does what the process's arguments ask, as the `provebox` program.
///
/// Call it from the main thread, once: it takes over the process's signals,
/// and reaps its children. Call it first, too: the sandbox starts the program
/// again, to have a process with one thread.
pub fn main() -> ExitCode {
    if let Some(status) = crate::confine::serve_if_keeper() {
        return status;
    }
    let stop = Stop::default();
    let status = dispatch(&stop).unwrap_or_else(|error| {
        tell(&error);
        BROKEN
    });
    stop.signal().map_or(status, |signal| SIGNALLED + signal).into()
}

fn dispatch(stop: &Stop) -> Result<u8> {
    // As with `prove`, what follows `::` is for the tests.
    let mut words = std::env::args_os();
    let is_record = std::env::args_os().nth(1).is_some_and(|word| word == "record");
    match Cli::parse_from(words.by_ref().take_while(|word| is_record || word != "::")).command {
        Command::Run(args) if args.watch => watch::watch(&args, stop),
        Command::Run(mut args) => {
            args.prove.args.extend(words);
            bazel::apply(&mut args)?;
            run::run(&args, stop)
        }
        Command::Record(args) => record::record(&args, stop),
        Command::Replay(args) => replay::replay(args, stop),
        Command::List(args) => list::list(&args, stop),
        Command::Doctor => doctor::doctor(),
        Command::Init => init::init(),
        Command::Install { engine } => install::install(engine),
        Command::New(args) => new::new(args),
        Command::Plugin(PluginCommand::Check(args)) => plugin::check(&args, stop),
        Command::Completions { shell } => describe::completions(shell),
        Command::Man => describe::man(),
        Command::Schema { schema } => describe::schema(schema),
    }
}

/// Writes all that a command has to say, and gives its exit status.
fn print(bytes: &[u8]) -> Result<u8> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Ok(()) => Ok(0),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(BROKEN),
        Err(error) => bail!("cannot write to standard output: {}", crate::text::reason(&error)),
    }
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

/// Prints a message on standard error. A write error is ignored, since there is nowhere left to
/// report it.
fn tell(message: &dyn std::fmt::Display) {
    _ = writeln!(io::stderr(), "provebox: {}", inert(&message.to_string()));
}
