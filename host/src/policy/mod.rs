//! What guests and their commands may touch. `docs/sandbox.md` has the whole picture.
//!
//! A [`Policy`] comes from the host's configuration alone, and holds for a run.
//! It gives each test file a [`Sandbox`].

mod environment;
mod folders;
#[cfg(target_os = "linux")]
mod linux;
mod sandbox;
mod scratch;
#[cfg(not(target_os = "linux"))]
mod unsupported;

use std::io;
use std::path::{Path, PathBuf};

use environment::Environment;
#[cfg(target_os = "linux")]
use linux::Confinement;
pub use sandbox::{Request, Sandbox};
use scratch::ScratchRoot;
#[cfg(not(target_os = "linux"))]
use unsupported::Confinement;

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
        "this system cannot confine commands: {0}; \
         if you trust these tests, run them unconfined with --trust"
    )]
    CannotConfine(String),
    #[error("cannot make a scratch folder in {}: {}", .0.display(), reason(.1))]
    Scratch(PathBuf, io::Error),
}

/// How commands are run, and what becomes of their scratch folders.
#[derive(Clone, Debug)]
pub struct Mode {
    /// Run commands unconfined, with the caller's environment.
    pub trust: bool,
    /// Where scratch folders are made.
    pub temporary: PathBuf,
    pub keep_scratch: bool,
}

#[derive(Debug)]
pub struct Policy {
    project: PathBuf,
    /// With absolute paths that hold no links.
    grants: Grants,
    environment: Environment,
    /// What commands may read besides the project and the grants.
    system: Vec<PathBuf>,
    /// `None` under `--trust`.
    confinement: Option<Confinement>,
    scratch: ScratchRoot,
}

impl Policy {
    /// `cache` is the folder of compiled plugins, which no test may reach.
    pub fn new(
        project: &Path,
        mut grants: Grants,
        mode: Mode,
        cache: Option<&Path>,
    ) -> Result<Self, PolicyError> {
        for path in &mut grants.read {
            *path = resolve(path)?;
        }
        for path in &mut grants.write {
            // A build folder is not there in a fresh checkout, and no test could make it.
            if !path.exists() && path.starts_with(project) {
                let project_folder =
                    cap_std::fs::Dir::open_ambient_dir(project, cap_std::ambient_authority());
                _ = project_folder.and_then(|folder| {
                    folder.create_dir_all(path.strip_prefix(project).unwrap_or(path))
                });
            }
            *path = resolve(path)?;
            if let Some(cache) =
                cache.filter(|cache| cache.starts_with(&*path) || path.starts_with(cache))
            {
                return Err(PolicyError::CacheExposed(path.clone(), cache.into()));
            }
        }

        let toolchains = folders::toolchains();
        let system = folders::readable(&toolchains, grants.net);
        let readable = system.iter().chain(&grants.read).map(PathBuf::as_path).chain([project]);
        let confinement = (!mode.trust).then(|| Confinement::new(readable, &grants));
        Ok(Self {
            confinement: confinement.transpose().map_err(PolicyError::CannotConfine)?,
            environment: Environment::new(
                std::env::vars_os(),
                &grants.env,
                &toolchains,
                mode.trust,
            ),
            scratch: ScratchRoot::new(&mode.temporary, mode.keep_scratch)
                .map_err(|error| PolicyError::Scratch(mode.temporary, error))?,
            project: project.into(),
            grants,
            system,
        })
    }

    /// Whether guests may read this path, which must hold no links.
    pub fn guests_may_read(&self, path: &Path) -> bool {
        let mut roots =
            [&self.project].into_iter().chain(&self.grants.read).chain(&self.grants.write);
        roots.any(|root| path.starts_with(root))
    }

    /// The folder that holds the scratch folders.
    pub fn scratch_root(&self) -> &Path {
        self.scratch.path()
    }
}

fn resolve(path: &Path) -> Result<PathBuf, PolicyError> {
    path.canonicalize().map_err(|error| PolicyError::Grant(path.into(), error))
}
