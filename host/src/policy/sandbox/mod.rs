//! One test file's place in the policy: its scratch folder, and its commands' confinement.

mod commands;
mod errors;
mod files;

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::hints::{self, Evidence};
use super::need::{Need, Vantage};
use super::scratch::Scratch;
use super::{Origin, Policy, Trust};
use crate::confine::{Confinement, FileFolders, ProjectAccess, View};
use crate::halt::Halt;
use crate::limits::{Breach, Limit};
pub use commands::Request;
use errors::Hidden;
pub use files::GuestFolder;

#[derive(Debug)]
pub struct Sandbox {
    origin: Origin,
    access: ProjectAccess,
    has_reported_breach: AtomicBool,
    /// Declared before `scratch`, and so dropped first: the processes end before their folder is
    /// removed.
    confinement: Box<dyn Confinement>,
    scratch: Scratch,
    policy: Arc<Policy>,
}

impl Sandbox {
    /// Makes a scratch folder for the test file with this name, and confines its commands.
    pub fn new(policy: Arc<Policy>, name: &str, origin: Origin) -> io::Result<Self> {
        let access = policy.mode.project_access.unwrap_or(match origin {
            Origin::Provebox => ProjectAccess::ReadOnly,
            Origin::OtherRunner => ProjectAccess::Copy,
        });
        let scratch = policy.scratch.scratch(name)?;
        tracing::debug!(scratch = ?scratch.path(), project = ?access, "the file gets a sandbox");
        let folders =
            FileFolders { scratch: scratch.path(), annex: &scratch.annex(), project: access };
        let confinement = policy.backend.confine(folders)?;
        Ok(Self { origin, access, has_reported_breach: false.into(), confinement, scratch, policy })
    }

    pub fn project(&self) -> &Path {
        &self.policy.reach.project
    }

    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// The environment variables that guests may read.
    pub fn guest_variables(&self) -> impl Iterator<Item = (&str, &str)> {
        self.policy.environment.for_guest()
    }

    /// The value of one of the caller's variables, if commands get it.
    pub fn variable(&self, name: &str) -> Option<&OsStr> {
        self.policy.environment.get(name)
    }

    pub fn has_network(&self) -> bool {
        self.policy.reach.net || self.policy.mode.trust == Trust::Full
    }

    /// The error for a limit that the file's commands went past together.
    pub fn breach(&self, limit: Limit) -> Breach {
        self.has_reported_breach.store(true, Ordering::Relaxed);
        self.policy.mode.limits.breach(limit, "the file's room")
    }

    /// Ends the file's processes. Fails if the sandbox itself has failed, or if they exceeded a
    /// limit that `breach` has not reported yet.
    pub fn close(&self) -> Result<(), Halt> {
        let exceeded = self.confinement.close()?;
        let is_news = !self.has_reported_breach.load(Ordering::Relaxed);
        exceeded.filter(|_| is_news).map_or(Ok(()), |limit| Err(self.breach(limit).into()))
    }

    /// What the file made, changed or removed in its copy of the project.
    pub fn changes(&self) -> Vec<PathBuf> {
        self.confinement.changes()
    }

    /// Advice for a command whose output reports an error that the sandbox caused.
    pub fn hint(&self, streams: [&[u8]; 2]) -> Option<String> {
        let hints = hints::find(self.vantage()?, &streams, Evidence::Complaint);
        (!hints.is_empty()).then(|| hints.join("\n"))
    }

    /// Advice for a file that failed or skipped, from its own text and from what it reported.
    pub fn advice(&self, source: &str, reported: &str) -> Vec<String> {
        let Some(vantage) = self.vantage() else { return Vec::new() };
        let mut advice = hints::find(vantage, &[reported.as_bytes()], Evidence::Mention);
        for name in self.policy.environment.missed(source, reported, self.origin) {
            let need = Need::Variable(name.into());
            advice.push(format!("the sandbox withholds your {name}; pass it on with {need}"));
            self.policy.explanation.iter().for_each(|explanation| explanation.add(need.clone()));
        }
        advice
    }

    fn view(&self) -> &View {
        self.confinement.view()
    }

    /// `None` under `--trust`, where the sandbox refuses nothing.
    fn vantage(&self) -> Option<Vantage<'_>> {
        let vantage =
            Vantage { reach: &self.policy.reach, view: self.view(), project: self.access };
        (self.policy.mode.trust != Trust::Full).then_some(vantage)
    }

    /// The error for this path, if the sandbox hides it.
    fn if_hidden(&self, path: &Path) -> Option<Hidden> {
        let need = Need::Read(self.vantage()?.hidden(path)?);
        self.policy.explanation.iter().for_each(|explanation| explanation.add(need.clone()));
        Some(Hidden { path: path.into(), need })
    }
}
