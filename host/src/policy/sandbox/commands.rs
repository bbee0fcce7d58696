//! Deciding whether and how a command starts.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

use rustix::io::Errno;
use tracing::debug;

use super::Sandbox;
use super::errors::StartError;
use crate::confine::{Right, View};
use crate::policy::Trust;
use crate::policy::coverage::Coverage;
use crate::policy::programs::{Finder, interpreter};
use crate::process::{Child, Launch, Terms};

/// A command as a guest asks for it.
#[derive(Debug, Default)]
pub struct Request {
    pub program: OsString,
    pub args: Vec<OsString>,
    pub env: Vec<(OsString, OsString)>,
    /// Whether the command inherits no variables, except those in `kept_env`.
    pub clear_env: bool,
    /// The variables that are inherited in spite of `clear_env`.
    pub kept_env: Vec<OsString>,
    /// The variables to remove from those that the command inherits.
    pub removed_env: Vec<OsString>,
    pub chdir: Option<PathBuf>,
    /// Folders to put at the start of `PERL5LIB`.
    pub perl_path: Vec<PathBuf>,
    /// Whether a program's path starts at the command's folder rather than at the project.
    pub is_from_folder: bool,
}

impl Sandbox {
    /// Starts a command, or says why it cannot.
    pub fn start(&self, request: &Request, terms: Terms<'_>) -> Result<Child, StartError> {
        let start = |launch: Launch| {
            let Launch { path, args, folder, .. } = &launch;
            debug!(?path, ?args, ?folder, "a command starts");
            Child::start(&*self.confinement, &launch, terms).map_err(|it| self.explain(&launch, it))
        };
        self.admit(request).and_then(start).inspect_err(|why| {
            debug!(program = ?request.program, why = ?why.to_string(), "a command cannot start");
        })
    }

    /// The `PATH` that commands get.
    pub fn search_path(&self) -> OsString {
        self.policy.with_programs(self.policy.environment.path())
    }

    /// Whether this program is installed, either in the sandbox or hidden from it on the machine.
    pub fn has_program(&self, program: &OsStr) -> bool {
        let search = self.search_path();
        [self.view(), &View::Machine].into_iter().any(|view| {
            let found =
                Finder { project: self.project(), view }.find(program, &search, self.scratch());
            found.is_ok_and(|path| view.is_executable(&path))
        })
    }

    /// Decides how a command starts, or says why it may not.
    fn admit(&self, request: &Request) -> Result<Launch, StartError> {
        let Request { program, args, env, clear_env, chdir, perl_path, .. } = request;
        let mut words =
            [program].into_iter().chain(args).chain(env.iter().flat_map(|(k, v)| [k, v]));
        if words.any(|word| word.as_encoded_bytes().contains(&0)) {
            return Err(StartError::Nul);
        }
        if env.iter().any(|(name, _)| name.is_empty() || name.as_encoded_bytes().contains(&b'=')) {
            return Err(StartError::VariableName);
        }

        let environment = &self.policy.environment;
        let mut variables = environment.for_command(self.scratch(), self.origin);
        variables.entry("PATH".into()).and_modify(|path| *path = self.policy.with_programs(path));
        variables.extend(self.policy.coverage.iter().flat_map(Coverage::variables));
        variables.extend(env.iter().cloned());
        let folder =
            chdir.as_ref().map_or_else(|| Ok(self.scratch().into()), |it| self.enter(it))?;
        let finder = Finder { project: self.project(), view: self.view() };
        let search = &variables[OsStr::new("PATH")];
        let has_path = request.is_from_folder && program.as_encoded_bytes().contains(&b'/');
        let located = has_path.then(|| folder.join(program));
        let (given, program) = (program, located.as_ref().map_or(&**program, AsRef::as_ref));
        let path = match &self.policy.programs {
            // Under `--untrusted`, leave `[programs]` out of the search. The project could
            // otherwise give its own file the name of an allowed program.
            Some(allowed) if self.policy.mode.trust == Trust::None => {
                finder.find_among(allowed, program, environment.path())?
            }
            Some(allowed) => finder.find_among(
                allowed,
                program,
                &self.policy.with_programs(environment.path()),
            )?,
            None => finder.find(program, search, &folder).map_err(|why| {
                let outside =
                    Finder { view: &View::Machine, ..finder }.find(program, search, &folder);
                let hidden = outside.ok().and_then(|path| self.if_hidden(&path));
                hidden.map_or(why.into(), StartError::Hidden)
            })?,
        };
        // Execute a relative path as it was given, so that a script's `$0` is that path.
        let path = if has_path && path == folder.join(given) { given.into() } else { path };
        if !perl_path.is_empty() {
            let inherited = variables.remove(OsStr::new("PERL5LIB"));
            let folders =
                perl_path.iter().map(|folder| folder.as_os_str()).chain(inherited.as_deref());
            variables.insert("PERL5LIB".into(), folders.collect::<Vec<_>>().join(OsStr::new(":")));
        }
        variables.retain(|name, _| {
            let is_inherited = !clear_env || request.kept_env.contains(name);
            (is_inherited && !request.removed_env.contains(name))
                || env.iter().any(|(own, _)| own == name)
        });
        let args = [given].into_iter().chain(args).cloned().collect();
        Ok(Launch { path, args, env: variables.into_iter().collect(), folder })
    }

    /// The folder to start in, if commands may read it.
    fn enter(&self, chdir: &Path) -> Result<PathBuf, StartError> {
        let path = self.scratch().join(chdir);
        let is_readable = |real: &Path| {
            self.vantage().is_none()
                || self.view().is_room()
                || real.starts_with(self.scratch())
                || self.policy.reach.right(real, self.access) > Right::None
        };
        let checked = self.view().resolve(&path).and_then(|real| match real {
            _ if !self.view().is_folder(&real) => Err(Errno::NOTDIR.into()),
            _ if !is_readable(&real) => Err(Errno::ACCESS.into()),
            _ => Ok(real),
        });
        checked.map_err(|error| {
            let why = self.if_hidden(&path).map_or(error.into(), StartError::Hidden);
            StartError::Chdir(chdir.into(), why.into())
        })
    }

    /// Says why `execve` failed.
    fn explain(&self, launch: &Launch, error: io::Error) -> StartError {
        let (path, errno) = (launch.file(), Errno::from_io_error(&error));
        if matches!(errno, Some(Errno::NOENT | Errno::ACCESS))
            && let Some(hidden) =
                self.if_hidden(&path).or_else(|| self.if_hidden(&interpreter(&path)?))
        {
            return hidden.into();
        }
        match errno {
            Some(Errno::NOENT) if self.view().exists(&path) => StartError::NoInterpreter(path),
            Some(Errno::NOENT) => StartError::NoFile(path),
            Some(Errno::NOEXEC) => StartError::NotAProgram(path),
            Some(Errno::ACCESS) if !self.view().is_executable(&path) => {
                StartError::NotExecutable(path)
            }
            _ => error.into(),
        }
    }
}
