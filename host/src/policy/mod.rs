//! What guests and their commands may touch. `docs/sandbox.md` has the whole picture.
//!
//! A [`Policy`] comes from the host's configuration alone, and holds for a run.
//! It gives each test file a [`Sandbox`].

mod checkout;
mod coverage;
mod environment;
mod explanation;
mod hints;
mod installations;
mod need;
mod programs;
mod sandbox;
mod scratch;
mod toolchains;

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use coverage::Coverage;
use environment::Environment;
use explanation::Explanation;
use installations::Search;
pub use need::Need;
pub use sandbox::{GuestFolder, Request, Sandbox};
use scratch::ScratchRoot;
use toolchains::Toolchains;

use crate::confine::{
    self, Backend, Checkup, Choice, Guarantees, Link, Observer, ProjectAccess, Reach, Rules,
    Unconfined, follow_links,
};
use crate::limits::Limits;
use crate::text::reason;

/// What is allowed beyond the defaults.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grants {
    pub read: Vec<PathBuf>,
    pub write: Vec<PathBuf>,
    pub env: Vec<String>,
    pub net: bool,
    /// When given, guests may start only these.
    pub programs: Option<Vec<String>>,
}

impl Grants {
    /// The grants that reach outside this project.
    pub fn beyond(&self, project: &Path) -> Vec<Need> {
        let is_outside =
            |path: &&PathBuf| !path.canonicalize().as_ref().unwrap_or(path).starts_with(project);
        let read = self.read.iter().filter(is_outside).cloned().map(Need::Read);
        let write = self.write.iter().filter(is_outside).cloned().map(Need::Write);
        let variables = self.env.iter().cloned().map(Need::Variable);
        read.chain(write).chain(variables).chain(self.net.then_some(Need::Network)).collect()
    }
}

#[derive(Debug, thiserror::Error)]
pub enum PolicyError {
    #[error("cannot allow access to {}: {}", .0.display(), reason(.1))]
    Grant(PathBuf, io::Error),
    #[error(
        "tests may not write to {}, because compiled plugins are cached in {}; \
         allow less, or set PROVEBOX_CACHE to another folder",
        .0.display(), .1.display()
    )]
    CacheExposed(PathBuf, PathBuf),
    #[error(
        "this system cannot confine commands: {0}. `provebox doctor` says how to change that; \
         if you trust these tests, run them unconfined with --trust"
    )]
    CannotConfine(confine::CannotConfine),
    #[error(
        "--untrusted needs the whole sandbox, and on this system a test could {0}. \
         `provebox doctor` says how to change that"
    )]
    Incomplete(String),
    #[error("cannot make a scratch folder in {}: {}", .0.display(), reason(.1))]
    Scratch(PathBuf, io::Error),
}

/// How far the project and its tests are trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Trust {
    /// `--untrusted`: refuse to run unless the sandbox has no gaps.
    None,
    #[default]
    Usual,
    /// `--trust`: commands run unconfined, with the caller's environment.
    Full,
}

/// Which test runner a file was written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Provebox,
    /// A runner such as prove or cram, which lets a test write to its project.
    OtherRunner,
}

/// How commands are run, and what becomes of their scratch folders.
#[derive(Clone, Debug, Default)]
pub struct Mode {
    pub trust: Trust,
    pub layers: Choice,
    /// What every file may do to the project. With `None`, that depends on the file's `Origin`.
    pub project_access: Option<ProjectAccess>,
    /// Whether the project has a `provebox.toml`. If not, a file's copy of the project may cover
    /// the whole git checkout around it.
    pub has_config: bool,
    /// Whether to collect what the sandbox refuses.
    pub explain: bool,
    pub limits: Limits,
    /// Where scratch folders are made. `None` means the system's temporary folder.
    pub temporary: Option<PathBuf>,
    pub keep_scratch: bool,
    /// The folder of links to the `[programs]` of the project. It comes first in `PATH`.
    pub programs: Option<PathBuf>,
    /// Where the programs under test record their coverage.
    pub coverage: Option<PathBuf>,
}

#[derive(Debug)]
pub struct Policy {
    mode: Mode,
    reach: Arc<Reach>,
    /// When given, guests may start only these.
    programs: Option<Vec<String>>,
    environment: Environment,
    coverage: Option<Coverage>,
    explanation: Option<Arc<Explanation>>,
    backend: Box<dyn Backend>,
    scratch: ScratchRoot,
}

impl Policy {
    /// `cache` is the folder of compiled plugins, which no test may reach.
    ///
    /// Call it on the main thread, before the threads that will start commands.
    pub fn new(
        project: &Path,
        grants: Grants,
        mode: Mode,
        cache: Option<&Path>,
    ) -> Result<Self, PolicyError> {
        let (scratch, toolchains) = (mode.scratch_root()?, Toolchains::find(project));
        let reach = Arc::new(reach(project, &grants, &mode, toolchains.roots, scratch.path())?);
        for (path, cache) in reach.write.iter().filter_map(|path| Some((path, cache?))) {
            if cache.starts_with(path) || path.starts_with(cache) {
                return Err(PolicyError::CacheExposed(path.clone(), cache.into()));
            }
        }

        let explanation = mode.explain.then(|| Arc::new(Explanation::new(reach.clone())));
        let observer = explanation.clone().map(|observer| observer as Arc<dyn Observer>);
        let rules = Rules { reach: reach.clone(), limits: mode.limits, observer };
        let backend = match mode.trust {
            Trust::Full => Box::new(Unconfined::default()),
            _ => confine::choose(mode.layers, &rules).map_err(PolicyError::CannotConfine)?,
        };
        if let Some(gaps) = backend.guarantees().shortfall().filter(|_| mode.trust == Trust::None) {
            return Err(PolicyError::Incomplete(gaps));
        }
        let (host, trust) = (std::env::vars_os(), mode.trust == Trust::Full);
        let environment = Environment::new(host, &grants.env, toolchains.variables, trust);
        Ok(Self {
            programs: grants.programs,
            coverage: mode.coverage.as_deref().map(Coverage::new),
            mode,
            reach,
            environment,
            explanation,
            backend,
            scratch,
        })
    }

    /// For guests that only list their tests. They may start no command, so nothing has to
    /// be confined, and they may write to their scratch folders alone.
    pub fn for_listing(
        project: &Path,
        mut grants: Grants,
        mode: Mode,
    ) -> Result<Self, PolicyError> {
        grants.read.extend(grants.write.drain(..).filter(|path| path.exists()));
        grants.programs = Some(Vec::new());
        // Under `--untrusted`, guests must not see the git checkout around the project. `trust` is
        // overridden below, so `has_config` has to rule that out.
        let has_config = mode.has_config || mode.trust == Trust::None;
        let mode =
            Mode { trust: Trust::Full, explain: false, keep_scratch: false, has_config, ..mode };
        Self::new(project, grants, mode, None)
    }

    /// For `provebox doctor`: tries each sandbox layer that this system could have, with this
    /// project's paths.
    pub fn examine(project: &Path) -> Result<Vec<Checkup>, PolicyError> {
        let (mode, roots) = (Mode::default(), Toolchains::find(project).roots);
        let scratch = mode.scratch_root()?;
        let reach = reach(project, &Grants::default(), &mode, roots, scratch.path())?.into();
        Ok(confine::examine(&Rules { reach, limits: mode.limits, observer: None }))
    }

    pub fn guarantees(&self) -> &Guarantees {
        self.backend.guarantees()
    }

    /// Whether guests may read this path, which must hold no links.
    pub fn guests_may_read(&self, path: &Path) -> bool {
        let Reach { project, read, write, .. } = &*self.reach;
        [project].into_iter().chain(read).chain(write).any(|root| path.starts_with(root))
    }

    /// The folder that holds the scratch folders.
    pub fn scratch_root(&self) -> &Path {
        self.scratch.path()
    }

    /// Under `--explain`, what has been refused so far.
    pub fn explanation(&self) -> Option<String> {
        self.explanation.as_ref().map(|explanation| explanation.report())
    }

    /// Moves coverage files to where coverage tools look for them. Call this once no process is
    /// left.
    pub fn gather_coverage(&self) -> io::Result<()> {
        self.coverage.as_ref().map_or(Ok(()), Coverage::gather)
    }

    /// A `PATH` with the project's programs before these folders.
    fn with_programs(&self, search: &OsStr) -> OsString {
        let first = self.mode.programs.iter().map(|folder| folder.as_os_str());
        first.chain([search]).collect::<Vec<_>>().join(OsStr::new(":"))
    }

    /// Ends the back end's own processes, once no file is running.
    pub fn shut_down(&self) {
        self.backend.shut_down();
    }
}

impl Mode {
    fn scratch_root(&self) -> Result<ScratchRoot, PolicyError> {
        let parent = self.temporary.clone().unwrap_or_else(std::env::temp_dir);
        ScratchRoot::new(&parent, self.keep_scratch).map_err(|it| PolicyError::Scratch(parent, it))
    }
}

fn reach(
    project: &Path,
    grants: &Grants,
    mode: &Mode,
    toolchains: Vec<PathBuf>,
    scratch_root: &Path,
) -> Result<Reach, PolicyError> {
    grants.write.iter().for_each(|path| make_if_inside(path, project));
    let mut links = Vec::new();
    let (read, write) = (resolve(&grants.read, &mut links)?, resolve(&grants.write, &mut links)?);

    let distrusted = (mode.trust == Trust::None).then_some(project);
    // DNS needs /etc/resolv.conf, which is often a link into /run, outside the system folders.
    let resolver = grants.net.then(|| PathBuf::from("/etc/resolv.conf"));
    let system = match mode.trust {
        Trust::Full => Vec::new(),
        _ => Search::new(&mut links, distrusted).run(toolchains.into_iter().chain(resolver)),
    };
    let may_widen = !mode.has_config && distrusted.is_none();
    let checkout = may_widen.then(|| checkout::around(project)).flatten().unwrap_or(project);
    Ok(Reach {
        project: project.into(),
        checkout: checkout.into(),
        scratch_root: scratch_root.into(),
        net: grants.net,
        system,
        read,
        write,
        links,
    })
}

/// Creates a folder that is granted for writing, if it is missing and inside the project. A fresh
/// checkout has no build folder, and a test could not create it in the read-only project.
fn make_if_inside(path: &Path, project: &Path) {
    if let Some(inside) = path.strip_prefix(project).ok().filter(|_| !path.exists()) {
        let project = cap_std::fs::Dir::open_ambient_dir(project, cap_std::ambient_authority());
        _ = project.and_then(|project| project.create_dir_all(inside));
    }
}

fn resolve(paths: &[PathBuf], links: &mut Vec<Link>) -> Result<Vec<PathBuf>, PolicyError> {
    let resolve = |path: &PathBuf| {
        follow_links(path, links).map_err(|error| PolicyError::Grant(path.clone(), error))
    };
    paths.iter().map(resolve).collect()
}
