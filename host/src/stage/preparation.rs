//! Getting a file ready to run, or to be listed.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use provebox_text::saved;

use crate::config::Config;
use crate::engine::Executor;
use crate::limits::Limit;
use crate::plugin::{Role, Runner};
use crate::policy::{Origin, Sandbox};
use crate::program::{Dialect, Prove};
use crate::suite::{Claim, Kind, Member, is_script};
use crate::testing::{FileRun, Handover, Launcher, Services, TestFile};
use crate::text::{self, ReadError};

/// What every file needs.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub launcher: &'a Launcher,
    pub services: &'a Arc<Services>,
    pub executor: &'a Executor,
}

/// What a file turns out to be, once it is read.
pub enum Prepared {
    Guest(Arc<TestFile>),
    Program(&'static dyn Dialect),
}

/// Why a file cannot be run at all.
pub struct Refusal {
    /// 0 if no line is at fault.
    pub line: u32,
    pub why: String,
}

impl From<ReadError> for Refusal {
    fn from(error: ReadError) -> Self {
        Self { line: error.line(), why: error.to_string() }
    }
}

impl<'a> Stage<'a> {
    pub fn sandbox(&self, name: &str, origin: Origin) -> Result<Arc<Sandbox>, Refusal> {
        Sandbox::new(self.services.policy.clone(), name, origin).map(Arc::new).map_err(|error| {
            Refusal {
                line: 0,
                why: format!("cannot prepare its sandbox: {}", text::reason(&error)),
            }
        })
    }

    pub fn file_run(&self, file: &'a Arc<TestFile>, sandbox: &'a Arc<Sandbox>) -> FileRun<'a> {
        let Self { launcher, services, executor } = *self;
        FileRun { launcher, executor, services, file, sandbox }
    }

    pub fn prepare(&self, member: &Member) -> Result<(Prepared, Arc<Sandbox>), Refusal> {
        let is_barred = |target: &&Path| !self.services.policy.guests_may_read(target);
        if let Some(target) = member.link.as_deref().filter(is_barred) {
            let why = "which is outside the project and needs --allow-read";
            return Err(Refusal {
                line: 0,
                why: format!("it is a link to {}, {why}", target.display()),
            });
        }
        let sandbox = self.sandbox(&member.name, member.kind.origin())?;
        let prepared = match &member.kind {
            Kind::Program(dialect) => Prepared::Program(*dialect),
            Kind::Component => Prepared::Guest(test_file(member, None)),
            Kind::Text(runner, Claim::IfRecognised)
                if !self.is_recognised(member, runner, &sandbox) =>
            {
                Prepared::Program(&Prove::Script)
            }
            Kind::Text(runner, claim) => {
                let bytes = text::read_bytes(&member.path, &self.services.limits, Limit::FileSize)?;
                let source = (!runner.traits.is_binary).then(|| saved::text(&bytes)).transpose();
                let source = source.map_err(ReadError::from)?.unwrap_or_default();
                let (runner, is_assigned) = (runner.clone(), *claim == Claim::Assigned);
                Prepared::Guest(test_file(
                    member,
                    Some(Handover { runner, bytes, source, is_assigned }),
                ))
            }
        };
        Ok((prepared, sandbox))
    }

    /// Asks the runner whether a `.t` file is in its format. If the runner fails to answer, it gets
    /// the file, so that the run reports the failure.
    fn is_recognised(&self, member: &Member, runner: &Arc<Runner>, sandbox: &Arc<Sandbox>) -> bool {
        let source = text::read_lossy(&member.path, &self.services.limits);
        source.ok().filter(|source| !is_script(source)).is_some_and(|source| {
            let (runner, bytes) = (runner.clone(), Vec::new());
            let file =
                test_file(member, Some(Handover { runner, bytes, source, is_assigned: false }));
            self.file_run(&file, sandbox).recognises().unwrap_or(true)
        })
    }
}

/// Starts loading, in parallel and in the background, the plugins that these files are sure to
/// need.
pub fn preload(launcher: &Launcher, members: &[Member], config: &Config) {
    let (mut seen, tools) = (HashSet::new(), config.all_tools());
    for member in members {
        if let Kind::Text(runner, Claim::Name | Claim::Assigned) = &member.kind
            && !runner.is_dropped
            && seen.insert(&runner.name)
        {
            launcher.preload(&runner.plugin, Role::Runner);
            let needed = runner.traits.tools.iter().filter_map(|name| tools.get(name));
            needed.for_each(|tool| launcher.preload(&tool.plugin, Role::Tool));
        }
    }
}

fn test_file(member: &Member, handover: Option<Handover>) -> Arc<TestFile> {
    let Member { name, path, only, .. } = member;
    Arc::new(TestFile { name: name.clone(), path: path.clone(), only: only.clone(), handover })
}
