//! The commands and their flags.

use std::ffi::OsString;
use std::io;
use std::num::NonZero;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::access::Access;
use crate::config::{Config, split_command};
use crate::limits::{Limits, Setting};
use crate::plugin::Role;
use crate::choice::shard::Part;
use crate::program::Harness;
use crate::suite::Naming;
use crate::testing::Selection;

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
    Record(super::record::Record),
    /// Report on event logs or TAP, with any formatter
    Replay(Replay),
    /// List the test files that `run` would run, or their tests
    List(List),
    /// Show what the sandbox can enforce on this system, and how to get the rest
    Doctor,
    /// Write a small project in the current folder
    Init,
    /// Build an engine that is too big to bundle, once for this machine
    Install { engine: super::install::Installable },
    /// Write a folder with a new test, tool, runner or formatter
    New(super::new::New),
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
pub struct Run {
    #[command(flatten)]
    pub paths: Paths,

    /// How many files and isolated tests to run at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,

    /// Keep the scratch folders, and say where they are
    #[arg(long)]
    pub keep: bool,

    /// Start no further file once one has failed
    #[arg(long)]
    pub fail_fast: bool,

    /// Run a file or isolated test that fails up to N more times; one that then passes is flaky
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub retries: u32,

    /// Fail the run if anything is flaky
    #[arg(long)]
    pub fail_flaky: bool,

    /// Accept the output of failing commands into their test files
    #[arg(long, conflicts_with_all = ["retries", "untrusted"])]
    pub update: bool,

    /// Like --update, but show each change and ask
    #[arg(long, conflicts_with_all = ["retries", "untrusted"])]
    pub review: bool,

    /// Have the programs under test record their coverage in this folder
    #[arg(long, value_name = "DIR")]
    pub coverage: Option<PathBuf>,

    /// Add to `[programs]`, or replace an entry there; may be repeated
    #[arg(long = "program", value_name = "NAME=PATH", value_parser = super::programs::parse)]
    pub programs: Vec<(String, PathBuf)>,

    /// Run again whenever a file in the project changes
    #[arg(long)]
    pub watch: bool,

    /// Where to make scratch folders, if not in the system's place
    #[arg(skip)]
    pub scratch: Option<PathBuf>,

    #[command(flatten)]
    pub choice: Choice,

    #[command(flatten)]
    pub prove: Prove,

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
pub struct Paths {
    /// Test files, folders to search, or single tests as FILE::NAME or FILE:LINE
    /// [default: `paths` in provebox.toml, else t/ and tests/]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// Give the files that are named to this runner; `tap` runs them as TAP programs
    #[arg(long = "as", value_name = "RUNNER")]
    runner: Option<String>,
}

impl Paths {
    pub fn naming(&self) -> Naming<'_> {
        self.runner.as_deref().map_or(Naming::Usual, Naming::As)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Choosing tests")]
pub struct Choice {
    /// Run only files and tests whose name has this text or regex; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub filter: Vec<String>,

    /// Run only tests that have one of these tags
    #[arg(long = "tag", value_name = "TAG", value_delimiter = ',')]
    pub tags: Vec<String>,

    /// Leave out tests that have one of these tags
    #[arg(long = "skip-tag", value_name = "TAG", value_delimiter = ',')]
    pub skipped_tags: Vec<String>,

    /// Run only the files and isolated tests that failed, or did not get their turn, and have not passed since
    #[arg(long)]
    pub failed: bool,

    /// Run the files in a random order, and print its seed
    #[arg(long, value_name = "SEED", require_equals = true)]
    pub shuffle: Option<Option<u64>>,

    /// The seed for --shuffle
    #[arg(long, requires = "shuffle")]
    pub seed: Option<u64>,

    /// Run the Kth of N parts of the suite
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Part>,

    /// Make the parts equally long, by the times in this earlier log; may be repeated
    #[arg(long, value_name = "LOG")]
    pub balance: Vec<PathBuf>,
}

impl Choice {
    pub fn selection(&self) -> Selection {
        Selection::new(self.filter.clone(), self.tags.clone(), self.skipped_tags.clone())
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "TAP programs, as for prove; what follows `::` is passed to each")]
pub struct Prove {
    /// Add lib/ to Perl's include path
    #[arg(short, long)]
    lib: bool,

    /// Add blib/lib/ and blib/arch/ to it
    #[arg(short, long)]
    blib: bool,

    /// Add this folder to it
    #[arg(short = 'I', value_name = "FOLDER")]
    includes: Vec<PathBuf>,

    /// Accepted for prove's sake: folders are always searched to any depth
    #[arg(short, long)]
    recurse: bool,

    /// Run each file with this command, and read what it prints as TAP; '' executes the file itself
    #[arg(short, long, value_name = "COMMAND", conflicts_with = "runner")]
    exec: Option<String>,

    #[arg(skip)]
    pub args: Vec<OsString>,
}

impl Prove {
    pub fn harness(&self, config: &Config, verbose: bool) -> anyhow::Result<Harness> {
        let usual = [(self.lib, "lib"), (self.blib, "blib/lib"), (self.blib, "blib/arch")];
        let usual = usual
            .into_iter()
            .filter(|(wanted, _)| *wanted)
            .map(|(_, folder)| config.root.join(folder));
        let exec = self.exec.as_deref().map(split_command).transpose();
        Ok(Harness {
            exec: exec.map_err(|why| anyhow::anyhow!("--exec: {why}"))?,
            includes: usual.chain(absolute(&self.includes)?).collect(),
            args: self.args.clone(),
            verbose,
            project: config.proverc.clone(),
        })
    }
}

pub fn absolute(paths: &[PathBuf]) -> io::Result<Vec<PathBuf>> {
    paths.iter().map(std::path::absolute).collect()
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reports")]
pub struct Reporting {
    /// pretty, tap, jsonl, junit, github, html, a name under `[formatters]`, or a plugin's
    /// file; may be repeated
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

    /// Where to write a JUnit report besides
    #[arg(skip)]
    pub junit: Option<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum When {
    Auto,
    Always,
    Never,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Sandbox")]
pub struct Bounds {
    /// For a stranger's project: ignore whatever in provebox.toml would widen access or raise a limit,
    /// and insist on the whole sandbox
    #[arg(long)]
    pub untrusted: bool,

    /// Change a limit: memory, cpu, file-timeout, output, nesting, handles, workers, file-size, event-size,
    /// component-size, formatter-timeout, disk or processes
    #[arg(long = "limit", value_name = "NAME=VALUE")]
    pub limits: Vec<Setting>,
}

impl Bounds {
    /// The project's settings, as far as they are trusted, and the limits that then hold.
    pub fn configure(&self) -> anyhow::Result<(Config, Limits)> {
        let config = if self.untrusted { Config::find_untrusted() } else { Config::find() }?;
        let limits = config.limits.iter().chain(&self.limits).copied().collect();
        Ok((config, limits))
    }
}
