//! The table of runners: the bundled ones, and the project's own.

use std::collections::BTreeMap;
use std::sync::Arc;

use provebox_values::Value;

use super::patterns::Patterns;
use crate::plugin::{Plugin, Runner, bundle};

#[derive(Clone, Debug)]
pub struct Runners {
    pub rows: BTreeMap<String, RunnerRow>,
    /// The files that `[kinds]` says are TAP programs.
    pub tap: Patterns,
}

#[derive(Clone, Debug)]
pub struct RunnerRow {
    pub runner: Arc<Runner>,
    /// The patterns in this runner's `files` key.
    pub files: Patterns,
    /// The files that `[kinds]` assigns to this runner.
    pub assigned: Patterns,
    /// The path of the key in `provebox.toml` that holds this runner's options, for errors.
    pub options_key: Vec<String>,
}

impl Default for Runners {
    fn default() -> Self {
        let rows = bundle::runners().map(|runner| (runner.name.clone(), runner.into()));
        Self { rows: rows.collect(), tap: Patterns::default() }
    }
}

impl Runners {
    /// The name that `[kinds]` and `--as` accept, in place of a runner's, for programs that print
    /// TAP.
    pub const TAP: &str = "tap";

    /// What `[kinds]` and `--as` can name.
    pub fn names(&self) -> Vec<String> {
        self.rows.keys().cloned().chain([Self::TAP.into()]).collect()
    }

    pub fn with_options(&self) -> impl Iterator<Item = &RunnerRow> {
        self.rows.values().filter(|row| row.runner.options != Value::Null)
    }

    /// For `--untrusted`: restores each bundled runner that the project has replaced, and forbids
    /// the project's own runners that `is_allowed` rejects.
    pub(super) fn distrust(&mut self, is_allowed: impl Fn(&Plugin) -> bool) {
        for (name, row) in &mut self.rows {
            let runner = row.runner_mut();
            match bundle::runners().find(|bundled| bundled.name == *name) {
                Some(bundled) => runner.plugin = bundled.plugin,
                None => runner.is_dropped = !is_allowed(&runner.plugin),
            }
        }
    }
}

impl From<Runner> for RunnerRow {
    fn from(runner: Runner) -> Self {
        let (files, assigned, options_key) = Default::default();
        Self { runner: runner.into(), files, assigned, options_key }
    }
}

impl RunnerRow {
    pub(super) fn runner_mut(&mut self) -> &mut Runner {
        Arc::make_mut(&mut self.runner)
    }

    pub(super) fn set_options(&mut self, key: &[&str], options: BTreeMap<String, Value>) {
        self.options_key = key.iter().map(|&part| part.into()).collect();
        self.runner_mut().options = options.into();
    }
}
