//! One test file's place in the policy: its scratch folder, and its commands' confinement.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cap_std::fs::Dir;
use rustix::io::Errno;

use super::coverage::Coverage;
use super::hints::{self, Evidence};
use super::need::{Need, Vantage};
use super::programs::{Finder, interpreter};
use super::scratch::Scratch;
use super::{Origin, Policy, Trust};
use crate::confine::{Confinement, ProjectAccess, Quarters, Right, View};
use crate::limits::{Breach, Limit};
use crate::process::{Child, Launch, Terms};
use crate::text::reason;

/// A command as a guest asks for it.
#[derive(Debug, Default)]
pub struct Request {
    pub program: OsString,
    pub args: Vec<OsString>,
    pub env: Vec<(OsString, OsString)>,
    /// Whether `env` is all the environment.
    pub clear_env: bool,
    pub chdir: Option<PathBuf>,
    /// Folders to put at the start of `PERL5LIB`.
    pub perl_path: Vec<PathBuf>,
    /// Whether a script that starts in the project is to know itself by the path given.
    pub keeps_path: bool,
}

/// A folder that guests may open.
#[derive(Clone, Copy, Debug)]
pub struct GuestFolder<'a> {
    /// Where guests and commands find it.
    pub path: &'a Path,
    /// Where the host finds it.
    pub real: &'a Path,
    pub is_writable: bool,
}

#[derive(Debug)]
pub struct Sandbox {
    origin: Origin,
    access: ProjectAccess,
    has_reported_breach: AtomicBool,
    /// Before `scratch`, so that its processes end before that folder is removed.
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
        let quarters =
            Quarters { scratch: scratch.path(), annex: &scratch.annex(), project: access };
        let confinement = policy.backend.confine(quarters)?;
        Ok(Self { origin, access, has_reported_breach: false.into(), confinement, scratch, policy })
    }

    pub fn project(&self) -> &Path {
        &self.policy.reach.project
    }

    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    pub fn guest_folders(&self) -> impl Iterator<Item = GuestFolder<'_>> {
        let (reach, stand_ins) = (&self.policy.reach, self.confinement.stand_ins());
        let granted = || reach.write.iter().map(PathBuf::as_path).chain([self.scratch()]);
        let copy = || stand_ins.iter().filter(|it| it.is_copy).map(|it| &*it.path);
        // WASI picks the longest match, which must not take a right to write away.
        let readable = [self.project()].into_iter().chain(reach.read.iter().map(PathBuf::as_path));
        let readable = readable
            .filter(move |path| !granted().chain(copy()).any(|root| path.starts_with(root)));

        let folder = |is_writable| move |path| GuestFolder { path, real: path, is_writable };
        let machines = readable.map(folder(false)).chain(granted().map(folder(true)));
        let stand_ins = stand_ins.iter().map(|it| GuestFolder {
            path: &it.path,
            real: &it.real,
            is_writable: true,
        });
        machines.filter(|folder| folder.path.is_dir()).chain(stand_ins)
    }

    /// A path without its links, if guests may read what it leads to. This grants
    /// nothing: opening the result goes through cap-std like any other path.
    pub fn resolve(&self, path: &Path) -> Option<PathBuf> {
        let real = self.view().resolve(&self.scratch().join(path)).ok()?;
        self.guest_folders().any(|folder| real.starts_with(folder.path)).then_some(real)
    }

    /// Opens a folder that guests may read.
    pub fn open_folder(&self, path: &Path) -> io::Result<Dir> {
        let missing = || io::Error::other("there is none there that tests may read");
        let path = self.resolve(path).ok_or_else(missing)?;
        let around = self.guest_folders().filter(|folder| path.starts_with(folder.path));
        let folder =
            around.max_by_key(|folder| folder.path.as_os_str().len()).ok_or_else(missing)?;
        let inside = Path::new(".").join(path.strip_prefix(folder.path).map_err(|_| missing())?);
        Dir::open_ambient_dir(folder.real, cap_std::ambient_authority())?.open_dir(inside)
    }

    /// Whether a command could name this program, if the sandbox hid nothing.
    pub fn has_program(&self, program: &OsStr) -> bool {
        let search = self.policy.with_programs(self.policy.environment.path());
        [self.view(), &View::Machine].into_iter().any(|view| {
            let found =
                Finder { project: self.project(), view }.find(program, &search, self.scratch());
            found.is_ok_and(|path| view.is_executable(&path))
        })
    }

    /// The environment variables that guests may read.
    pub fn guest_variables(&self) -> impl Iterator<Item = (&str, &str)> {
        self.policy.environment.for_guest()
    }

    /// The value of one of the caller's variables, if commands get it.
    pub fn variable(&self, name: &str) -> Option<&OsStr> {
        self.policy.environment.get(name)
    }

    /// Starts a command, or says why it cannot.
    pub fn start(&self, request: &Request, terms: Terms<'_>) -> Result<Child, String> {
        let launch = self.admit(request)?;
        Child::start(&*self.confinement, &launch, terms).map_err(|it| self.explain(&launch, &it))
    }

    /// The error for a limit that the file's commands went past together.
    pub fn breach(&self, limit: Limit) -> Breach {
        self.has_reported_breach.store(true, Ordering::Relaxed);
        self.policy.mode.limits.breach(limit, "the file's room")
    }

    /// Ends the file's processes. Fails if they went past a limit, and nobody has said so.
    pub fn close(&self) -> Result<(), Breach> {
        let exceeded = self.confinement.close();
        let is_news = !self.has_reported_breach.load(Ordering::Relaxed);
        exceeded.filter(|_| is_news).map_or(Ok(()), |limit| Err(self.breach(limit)))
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

    /// `None` if nothing is refused.
    fn vantage(&self) -> Option<Vantage<'_>> {
        let vantage =
            Vantage { reach: &self.policy.reach, view: self.view(), project: self.access };
        (self.policy.mode.trust != Trust::Full).then_some(vantage)
    }

    /// Words to add to an error about this path, if the sandbox hides it.
    fn if_hidden(&self, path: &Path) -> Option<String> {
        let need = Need::Read(self.vantage()?.hidden(path)?);
        self.policy.explanation.iter().for_each(|explanation| explanation.add(need.clone()));
        Some(format!("the sandbox hides {}; allow it with {need}", path.display()))
    }

    /// Decides how a command starts, or says why it may not.
    fn admit(&self, request: &Request) -> Result<Launch, String> {
        let Request { program, args, env, clear_env, chdir, perl_path, keeps_path } = request;
        let mut words =
            [program].into_iter().chain(args).chain(env.iter().flat_map(|(k, v)| [k, v]));
        if words.any(|word| word.as_encoded_bytes().contains(&0)) {
            return Err("an argument or variable has a NUL character".into());
        }
        if env.iter().any(|(name, _)| name.is_empty() || name.as_encoded_bytes().contains(&b'=')) {
            return Err("the name of a variable is empty or has a `=`".into());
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
        let path = match &self.policy.programs {
            // A stranger must not pass off a program of the project's as an allowed one.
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
                outside.ok().and_then(|path| self.if_hidden(&path)).unwrap_or(why)
            })?,
        };
        let is_as_given = *keeps_path && path == folder.join(program);
        let path = if is_as_given { program.into() } else { path };
        if !perl_path.is_empty() {
            let inherited = variables.remove(OsStr::new("PERL5LIB"));
            let folders =
                perl_path.iter().map(|folder| folder.as_os_str()).chain(inherited.as_deref());
            variables.insert("PERL5LIB".into(), folders.collect::<Vec<_>>().join(OsStr::new(":")));
        }
        if *clear_env {
            variables = env.iter().cloned().collect();
        }
        let args = [program].into_iter().chain(args).cloned().collect();
        Ok(Launch { path, args, env: variables.into_iter().collect(), folder })
    }

    /// The folder to start in, if commands may read it.
    fn enter(&self, chdir: &Path) -> Result<PathBuf, String> {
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
            let why = self.if_hidden(&path).unwrap_or_else(|| reason(&error));
            format!("cannot chdir to {}: {why}", chdir.display())
        })
    }

    /// Says why `execve` failed.
    fn explain(&self, launch: &Launch, error: &io::Error) -> String {
        let path = &launch.file();
        let (file, errno) = (path.display(), Errno::from_io_error(error));
        let hidden = || self.if_hidden(path).or_else(|| self.if_hidden(&interpreter(path)?));
        let may_be_hidden = matches!(errno, Some(Errno::NOENT | Errno::ACCESS));
        may_be_hidden.then(hidden).flatten().unwrap_or_else(|| match errno {
            Some(Errno::NOENT) if self.view().exists(path) => {
                format!("the interpreter that {file} names is missing, or its #! line ends in CR")
            }
            Some(Errno::NOENT) => format!("there is no file {file}"),
            Some(Errno::NOEXEC) => format!("{file} is not a program; a script needs a #! line"),
            Some(Errno::ACCESS) if !self.view().is_executable(path) => {
                format!("{file} is not an executable file")
            }
            _ => reason(error),
        })
    }
}
