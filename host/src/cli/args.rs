//! The commands and their flags.

use std::num::NonZero;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::config::Config;
use crate::limits::{Limits, Setting};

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
    Run(Run),
    /// Report on event logs, with any formatter
    Replay(Replay),
    /// List the test files that `run` would run
    List(Selection),
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub struct Run {
    #[command(flatten)]
    pub selection: Selection,

    /// How many files to run at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,

    /// Keep the scratch folders, and say where they are
    #[arg(long)]
    pub keep: bool,

    #[command(flatten)]
    pub reporting: Reporting,

    #[command(flatten)]
    pub access: Access,

    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Args)]
#[command(args_override_self = true)]
pub struct Replay {
    /// Logs written by `--format jsonl`, or recorded from Test2; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    pub logs: Vec<PathBuf>,

    #[command(flatten)]
    pub reporting: Reporting,

    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Args)]
pub struct Selection {
    /// Test files, or folders to search [default: `paths` in provebox.toml, else t/ and tests/]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reports")]
pub struct Reporting {
    /// pretty, tap, jsonl, junit, github, html, a name under `[formatters]`, or a .wasm file;
    /// may be repeated
    /// [default: $PROVEBOX_FORMAT, else $T2_FORMATTER, else pretty]
    #[arg(long = "format", value_name = "NAME[=FILE]")]
    pub formats: Vec<String>,

    /// Show every assertion and note
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,

    /// Show only failures and the summary
    #[arg(short, long)]
    pub quiet: bool,

    /// When to use colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: When,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum When {
    Auto,
    Always,
    Never,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Sandbox")]
pub struct Access {
    /// Let tests read this file or folder
    #[arg(long, value_name = "PATH")]
    pub allow_read: Vec<PathBuf>,

    /// Let tests read and write this file or folder
    #[arg(long, value_name = "PATH")]
    pub allow_write: Vec<PathBuf>,

    /// Let tests see this environment variable
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub allow_env: Vec<String>,

    /// Let commands use the network and Unix sockets
    #[arg(long)]
    pub allow_net: bool,

    /// Let tests start only these programs
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub only_programs: Option<Vec<String>>,

    /// Run commands unconfined, with your environment
    #[arg(long, conflicts_with = "untrusted")]
    pub trust: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Sandbox")]
pub struct Bounds {
    /// Ignore whatever in provebox.toml would widen access or raise a limit
    #[arg(long)]
    pub untrusted: bool,

    /// Change a limit: memory, cpu, file-timeout, output, nesting, handles, workers, file-size, event-size,
    /// component-size or formatter-timeout
    #[arg(long = "limit", value_name = "NAME=VALUE")]
    pub limits: Vec<Setting>,
}

impl Bounds {
    /// The project's settings, as far as they are trusted, and the limits that then hold.
    pub fn configure(&self) -> super::Result<(Config, Limits)> {
        let config = if self.untrusted { Config::find_untrusted() } else { Config::find() }?;
        let limits = config.limits.iter().chain(&self.limits).copied().collect();
        Ok((config, limits))
    }
}
