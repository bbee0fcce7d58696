//! The commands and their flags.

mod choosing;
mod reporting;
mod run;
mod sandbox;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::plugin::Role;
use crate::scaffold::{self, Language, Name};
pub use choosing::{Choice, Paths};
pub use reporting::{Reporting, When};
pub use run::Run;
pub use sandbox::{Access, Bounds};

/// Tests command-line programs, in a sandbox
#[derive(Debug, Parser)]
#[command(
    name = "provebox",
    version,
    max_term_width = 100,
    after_help = "\
Exit status: 0 if all passed; 1 if a test failed; 2 if provebox could not do its job; \
128+N after signal N."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run tests
    Run(Box<Run>),
    /// Run a command, and add it to a TOML file or a transcript as a passing test
    Record(Record),
    /// Report on event logs or TAP, with any formatter
    Replay(Replay),
    /// List the test files that `run` would run, or their tests
    List(List),
    /// Show what the sandbox can enforce on this system, and how to get the rest
    Doctor,
    /// Write a small project in the current folder
    Init,
    /// Build an engine that is too big to bundle, once for this machine
    Install { engine: Installable },
    /// Write a folder with a new test, tool, runner or formatter
    New(New),
    /// Examine plugins
    #[command(subcommand)]
    Plugin(PluginCommand),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
    /// Print a JSON Schema, for editors
    Schema { schema: Schema },
}

#[derive(Debug, Subcommand)]
pub enum PluginCommand {
    /// Show a plugin's role, interface version and imports; try a formatter or a runner on awkward input
    Check(PluginCheck),
}

#[derive(Debug, Args)]
pub struct PluginCheck {
    /// A .wasm, .js, .ts or .py file
    pub file: PathBuf,

    /// Its role, if that is guessed wrongly
    #[arg(long)]
    pub role: Option<Role>,

    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Schema {
    /// For *.test.toml
    Test,
    /// For provebox.toml
    Config,
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub struct Replay {
    /// Event logs or TAP; `-` is standard input [default: the log of the latest run]
    #[arg(value_name = "FILE")]
    pub logs: Vec<PathBuf>,

    /// Do not fail if the logs of some shards are missing
    #[arg(long)]
    pub partial: bool,

    #[command(flatten)]
    pub reporting: Reporting,

    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Args)]
pub struct List {
    #[command(flatten)]
    pub paths: Paths,

    /// Print the id of each test that is known without running a command
    #[arg(long)]
    pub tests: bool,

    /// Print a JSON object for each file, with its tests and how far they depend on each other
    #[arg(long, requires = "tests")]
    pub json: bool,

    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Args)]
pub struct Record {
    /// The TOML file or transcript to add the test to; it is made if it is not there
    pub file: PathBuf,

    /// The program and its arguments
    #[arg(last = true, required = true)]
    pub command: Vec<OsString>,

    #[command(flatten)]
    pub access: Access,

    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Args)]
pub struct New {
    /// What the plugin is
    pub role: scaffold::Role,

    /// Its name, and that of the folder to make
    pub name: Name,

    /// The language to write it in
    #[arg(long = "lang", value_name = "LANGUAGE", default_value = "js")]
    pub language: Language,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Installable {
    /// For *.test.py, and for tools and formatters in Python. It needs Python 3.11, and pip's index
    Python,
}
