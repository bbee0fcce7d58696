//! The table of runners: the bundled ones, and the project's own.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use provebox_values::Value;

use super::declarations::{Declaration, DeclarationError};
use super::patterns::Patterns;
use crate::limits::Limits;
use crate::plugin::{LoadError, Plugin, Runner, bundle};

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
    /// The traits that `provebox.toml` gives it.
    pub(super) overrides: Declaration,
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

    /// The rows in the order in which they may claim a file: the project's own runners first.
    pub fn by_precedence(&self) -> impl Iterator<Item = &RunnerRow> {
        let is_own = |row: &&RunnerRow| row.runner.plugin.path().is_some();
        self.rows.values().filter(is_own).chain(self.rows.values().filter(move |it| !is_own(it)))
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
        let (files, assigned, options_key, overrides) = Default::default();
        Self { runner: runner.into(), files, assigned, options_key, overrides }
    }
}

impl RunnerRow {
    pub(super) fn runner_mut(&mut self) -> &mut Runner {
        Arc::make_mut(&mut self.runner)
    }

    /// Sets the runner's traits. One that replaces a bundled runner, and declares none or cannot be
    /// read, gets those of the bundled one. The error says why it cannot be read.
    pub(super) fn learn_traits(
        &mut self,
        limits: &Limits,
        within: &Path,
    ) -> Result<(), DeclarationError> {
        let Runner { name, plugin, is_dropped, .. } = &*self.runner;
        let declared = match is_dropped {
            true => Err(LoadError::Dropped.into()),
            false => Declaration::of(plugin, limits, within),
        };
        let mut declaration = declared.as_ref().cloned().unwrap_or_default();
        if declaration.0.is_empty()
            && let Some(replaced) = bundle::runners().find(|bundled| bundled.name == *name)
        {
            declaration = Declaration::of(&replaced.plugin, limits, within)?;
        }
        self.runner_mut().traits = declaration.with(&self.overrides);
        declared.map(drop)
    }

    /// Whether it can get a file without `--as`.
    pub fn has_claims(&self) -> bool {
        self.runner.traits.has_claims() || !self.files.is_empty() || !self.assigned.is_empty()
    }

    pub(super) fn set_options(&mut self, key: &[&str], options: BTreeMap<String, Value>) {
        self.options_key = key.iter().map(|&part| part.into()).collect();
        self.runner_mut().options = options.into();
    }
}
