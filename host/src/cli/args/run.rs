//! The flags of `provebox run`.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;

use super::choosing::{Choice, Paths};
use super::reporting::Reporting;
use super::sandbox::{Access, Bounds, absolute};
use crate::cli::programs;
use crate::config::{Config, split_command};
use crate::program::Harness;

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
    #[arg(long = "program", value_name = "NAME=PATH", value_parser = programs::parse)]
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
