//! The command line: a module for each command, and for what commands share.

mod access;
mod args;
mod bazel;
mod describe;
mod doctor;
mod environment;
mod examine;
mod failed;
mod formats;
mod init;
mod install;
mod list;
mod log;
mod narrow;
mod new;
mod output;
mod plugin;
mod programs;
mod project;
mod record;
mod replay;
mod review;
mod run;
mod watch;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::stop::Stop;
use args::{Cli, Command, PluginCommand};
use output::{BROKEN, SIGNALLED, tell};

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
    log::start()?;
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
