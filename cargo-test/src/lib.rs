//! Runs a provebox suite under `cargo test` and cargo-nextest, with a case for each test.
//!
//! ```toml
//! [[test]]
//! name = "cli"
//! harness = false
//! ```
//!
//! ```no_run
//! // tests/cli.rs
//! fn main() -> std::process::ExitCode {
//!     provebox_test::Suite::new().path("tests/cli").run()
//! }
//! ```
//!
//! The package's binaries are the suite's `[programs]`. This crate starts the `provebox` that is
//! in `PATH`, or the one that `$PROVEBOX` names, and adds the flags in `$PROVEBOX_ARGS`.

mod binary;
mod listing;
mod results;
mod run;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use libtest_mimic::{Arguments, Trial};

use listing::File;
use run::Run;

/// Where cargo and cargo-nextest say that a package's binaries are.
const BINARY_PREFIXES: [&str; 2] = ["NEXTEST_BIN_EXE_", "CARGO_BIN_EXE_"];
/// What libtest exits with when a test has failed.
const FAILED: u8 = 101;

/// The tests to run, and how.
#[derive(Clone, Debug)]
#[must_use = "a suite does nothing until `run` is called"]
pub struct Suite {
    paths: Vec<PathBuf>,
    programs: BTreeMap<String, PathBuf>,
    args: Vec<OsString>,
}

impl Default for Suite {
    fn default() -> Self {
        Self::new()
    }
}

impl Suite {
    /// What `provebox run` would run in the package's folder, with the package's binaries.
    pub fn new() -> Self {
        let program = |(name, path): (OsString, OsString)| {
            let name = BINARY_PREFIXES.iter().find_map(|it| name.to_str()?.strip_prefix(it))?;
            Some((name.to_owned(), path.into()))
        };
        let programs = std::env::vars_os().filter_map(program).collect();
        Self { paths: Vec::new(), programs, args: Vec::new() }
    }

    /// Runs this file or folder, and any others that are given, rather than the usual ones.
    pub fn path(mut self, path: impl Into<PathBuf>) -> Self {
        self.paths.push(path.into());
        self
    }

    /// Adds a program that tests can start by name.
    pub fn program(mut self, name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.programs.insert(name.into(), path.into());
        self
    }

    /// Adds a flag of `provebox run`, such as `--allow-net`.
    pub fn arg(mut self, arg: impl Into<OsString>) -> Self {
        self.args.push(arg.into());
        self
    }

    /// Does what the test binary's own arguments ask for. Return the result from `main`.
    #[must_use = "the tests pass whatever happens, unless `main` returns this"]
    pub fn run(self) -> ExitCode {
        self.try_run(&Arguments::from_args()).unwrap_or_else(|why| {
            eprintln!("error: {why}");
            FAILED.into()
        })
    }

    fn try_run(self, arguments: &Arguments) -> Result<ExitCode, String> {
        let files = listing::list(&self.paths)?;
        let is_chosen = |id: &str| !arguments.is_filtered_out(&Trial::test(id, || Ok(())));
        let chosen: Vec<_> = files.iter().map(|file| file.chosen(is_chosen)).collect();
        let is_whole = files.iter().zip(&chosen).all(|(file, it)| it.len() == file.cases().len());
        let targets = match is_whole {
            true => self.paths.iter().map(Into::into).collect(),
            false => files.iter().zip(&chosen).flat_map(|(file, it)| file.targets(it)).collect(),
        };

        let run = Arc::new(Run::new(self.flags(arguments)?, targets, &files));
        let trials =
            files.iter().zip(&chosen).flat_map(|(file, chosen)| trials(file, chosen, &run));
        let conclusion = libtest_mimic::run(arguments, trials.collect());
        // A failure that no case has shown must still count.
        run.finish(is_whole && !conclusion.has_failed())?;
        Ok(conclusion.exit_code())
    }

    fn flags(&self, arguments: &Arguments) -> Result<Vec<OsString>, String> {
        let programs = self.programs.iter().map(|(name, path)| {
            [format!("--program={name}=").as_ref(), path.as_os_str()].into_iter().collect()
        });
        let jobs = arguments.test_threads.map(|count| format!("--jobs={count}"));
        let more = shlex::split(&std::env::var("PROVEBOX_ARGS").unwrap_or_default());
        let more = more.ok_or("PROVEBOX_ARGS has a quote that is not closed")?;
        Ok(programs
            .chain(self.args.clone())
            .chain(jobs.into_iter().chain(more).map(Into::into))
            .collect())
    }
}

fn trials(file: &File, chosen: &[usize], run: &Arc<Run>) -> Vec<Trial> {
    let trial = |(index, test): (usize, Option<&str>)| {
        let (run, name, test) = (run.clone(), file.name.clone(), test.map(String::from));
        let (id, is_last) = (file.id(test.as_deref()), chosen.last() == Some(&index));
        Trial::ignorable_test(id, move || run.results_of(&name).verdict(test.as_deref(), is_last))
    };
    file.cases().into_iter().enumerate().map(trial).collect()
}
