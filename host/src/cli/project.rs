//! What a command needs in order to call the project's runners.

use std::cell::OnceCell;
use std::num::NonZero;
use std::sync::Arc;
use std::thread;

use anyhow::Result;

use super::output::tell;
use crate::config::{Config, FILE_NAME};
use crate::engine::{Cache, Notify};
use crate::limits::Limits;
use crate::policy::{Grants, Mode, Policy, Trust};
use crate::stage::Catalogue;
use crate::stop::Stop;
use crate::testing::{Formats, Launcher, Selection, Services};

pub struct Project<'a> {
    pub config: &'a Config,
    pub limits: Limits,
    pub launcher: &'a Launcher,
    pub selection: Selection,
    pub stop: Stop,
    pub jobs: usize,
    pub grants: Grants,
    pub mode: Mode,
    catalogue: OnceCell<Catalogue<'a>>,
}

impl<'a> Project<'a> {
    /// A project with the settings of `provebox.toml`, before any flags of the run are applied.
    pub fn new(config: &'a Config, launcher: &'a Launcher, stop: &Stop) -> Self {
        let limits = launcher.engine().limits();
        let cores = thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        let has_config = crate::config::has_config(&config.root);
        let trust = if config.is_untrusted { Trust::None } else { Trust::Usual };
        Self {
            config,
            limits,
            launcher,
            selection: Selection::default(),
            stop: stop.clone(),
            jobs: config.proverc.jobs.unwrap_or(cores).min(cores).get(),
            grants: config.grants.clone(),
            mode: Mode {
                project_access: config.project_access,
                has_config,
                limits,
                trust,
                ..Mode::default()
            },
            catalogue: OnceCell::new(),
        }
    }

    /// The catalogue, which asks runners about files. It is made on first use, since most runs do
    /// not need it.
    pub fn catalogue(&self) -> Result<&Catalogue<'a>> {
        if let Some(catalogue) = self.catalogue.get() {
            return Ok(catalogue);
        }
        let policy =
            Policy::for_listing(&self.config.root, self.grants.clone(), self.mode.clone())?;
        let services = self.services(policy.into(), Arc::new(|text| tell(&text))).into();
        let (launcher, jobs) = (self.launcher, self.jobs);
        Ok(self.catalogue.get_or_init(|| Catalogue { launcher, services, jobs }))
    }

    /// Sets up the sandbox, and tells the user where it is weaker than they may think.
    pub fn confine(&self, cache: Option<&Cache>, is_quiet: bool) -> Result<Policy> {
        let Self { config, grants, mode, .. } = self;
        let policy =
            Policy::new(&config.root, grants.clone(), mode.clone(), cache.map(Cache::folder))?;

        if let Some(gaps) = policy.guarantees().shortfall() {
            tell(&format_args!("on this system a test could {gaps}; see `provebox doctor`"));
        }
        let beyond: Vec<_> =
            config.grants.beyond(&config.root).iter().map(ToString::to_string).collect();
        if !beyond.is_empty() && !is_quiet && mode.trust != Trust::Full {
            tell(&format_args!(
                "{FILE_NAME} grants {}; --untrusted would ignore that",
                beyond.join(" ")
            ));
        }
        Ok(policy)
    }

    pub fn services(&self, policy: Arc<Policy>, notice: Notify) -> Services {
        Services {
            limits: self.limits,
            policy,
            tools: self.config.all_tools(),
            programs: self.config.programs.keys().cloned().collect(),
            redactions: self.config.redactions.clone(),
            formats: Formats::default(),
            updating: false,
            selection: self.selection.clone(),
            stop: self.stop.clone(),
            notice,
        }
    }

    /// Fails if a runner refuses what `provebox.toml` gives it.
    pub fn check_options(&self) -> Result<()> {
        if self.config.runners.with_options().next().is_some() {
            self.catalogue()?.check_options(self.config)??;
        }
        Ok(())
    }
}
