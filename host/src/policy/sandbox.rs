//! One test file's place in the policy: its scratch folder, and its commands' confinement.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cap_std::ambient_authority;
use cap_std::fs::Dir;
use rustix::fs::{Access, access};
use rustix::io::Errno;

use super::Policy;
use super::scratch::Scratch;
use crate::process::{Folder, Launch};
use crate::text::reason;

/// How programs report that the kernel refused them.
const REFUSALS: &[&str] = &["permission denied", "operation not permitted", "eacces", "eperm"];
/// How much of each stream's end is searched for those.
const SEARCHED: usize = 64 * 1024;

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
}

#[derive(Debug)]
pub struct Sandbox {
    policy: Arc<Policy>,
    scratch: Scratch,
    ruleset: Option<OwnedFd>,
}

impl Sandbox {
    /// Makes a scratch folder for the test file with this name.
    pub fn new(policy: Arc<Policy>, name: &str) -> io::Result<Self> {
        let scratch = policy.scratch.scratch(name)?;
        let ruleset = policy.confinement.as_ref().map(|rules| rules.ruleset(scratch.path()));
        Ok(Self { ruleset: ruleset.transpose()?, scratch, policy })
    }

    pub fn project(&self) -> &Path {
        &self.policy.project
    }

    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// The folders that guests may open, and whether they may write there.
    pub fn guest_folders(&self) -> impl Iterator<Item = (&Path, bool)> {
        let grants = &self.policy.grants;
        let writable = || grants.write.iter().map(PathBuf::as_path).chain([self.scratch()]);
        // WASI picks the longest match, which must not take a right to write away.
        let readable = [self.project()].into_iter().chain(grants.read.iter().map(PathBuf::as_path));
        let readable = readable.filter(move |path| !writable().any(|root| path.starts_with(root)));
        let all = readable.map(|path| (path, false)).chain(writable().map(|path| (path, true)));
        all.filter(|(path, _)| path.is_dir())
    }

    /// A path without its links, if guests may read what it leads to. This grants
    /// nothing: opening the result goes through cap-std like any other path.
    pub fn resolve(&self, path: &Path) -> Option<PathBuf> {
        let real = self.scratch().join(path).canonicalize().ok()?;
        self.guest_folders().any(|(root, _)| real.starts_with(root)).then_some(real)
    }

    /// The environment variables that guests may read.
    pub fn guest_variables(&self) -> impl Iterator<Item = (&str, &str)> {
        self.policy.environment.for_guest()
    }

    /// Decides how a command starts, or says why it may not. It must be started on this thread.
    pub fn admit(&self, request: &Request) -> Result<Launch<'_>, String> {
        let Request { program, args, env, clear_env, chdir, perl_path } = request;
        let mut words =
            [program].into_iter().chain(args).chain(env.iter().flat_map(|(k, v)| [k, v]));
        if words.any(|word| word.as_encoded_bytes().contains(&0)) {
            return Err("an argument or variable has a NUL character".into());
        }
        if env.iter().any(|(name, _)| name.is_empty() || name.as_encoded_bytes().contains(&b'=')) {
            return Err("the name of a variable is empty or has a `=`".into());
        }
        if let Some(confinement) = &self.policy.confinement {
            confinement
                .filter_this_thread()
                .map_err(|error| format!("cannot confine it: {error}"))?;
        }

        let mut variables = self.policy.environment.for_command(self.scratch());
        variables.extend(env.iter().cloned());
        let folder = self.enter(chdir.as_deref().unwrap_or(Path::new("")))?;
        let path = match &self.policy.grants.programs {
            Some(allowed) => self.find_among(allowed, program)?,
            None => self.find(program, &variables[OsStr::new("PATH")], &folder.path)?,
        };
        if !perl_path.is_empty() {
            let inherited = variables.remove(OsStr::new("PERL5LIB"));
            let folders =
                perl_path.iter().map(|folder| folder.as_os_str()).chain(inherited.as_deref());
            variables.insert("PERL5LIB".into(), folders.collect::<Vec<_>>().join(OsStr::new(":")));
        }
        if *clear_env {
            variables = env.iter().cloned().collect();
        }
        Ok(Launch {
            path,
            args: [program].into_iter().chain(args).cloned().collect(),
            env: variables.into_iter().collect(),
            folder,
            ruleset: self.ruleset.as_ref().map(AsFd::as_fd),
        })
    }

    /// Says why `execve` failed.
    pub fn explain(&self, path: &Path, error: &io::Error) -> String {
        let file = path.display();
        match Errno::from_io_error(error) {
            Some(Errno::NOENT) if path.exists() => {
                format!("the interpreter that {file} names is missing, or its #! line ends in CR")
            }
            Some(Errno::NOENT) => format!("there is no file {file}"),
            Some(Errno::NOEXEC) => format!("{file} is not a program; a script needs a #! line"),
            Some(Errno::ACCESS) if !is_executable(path) => {
                format!("{file} is not an executable file")
            }
            Some(Errno::ACCESS) if self.ruleset.is_some() => {
                format!("permission denied; {file} or its interpreter may need --allow-read")
            }
            _ => reason(error),
        }
    }

    /// Advice for a confined command that seems to have been refused something.
    pub fn hint(&self, streams: [&[u8]; 2]) -> Option<&'static str> {
        let refused = |stream: &[u8]| {
            let end = String::from_utf8_lossy(&stream[stream.len().saturating_sub(SEARCHED)..]);
            let end = end.to_ascii_lowercase();
            REFUSALS.iter().any(|words| end.contains(words))
        };
        (self.ruleset.is_some() && streams.into_iter().any(refused)).then_some(
            "the sandbox may have refused this: see --allow-write PATH, --allow-read PATH, --allow-net and --trust",
        )
    }

    /// Opens the folder to start in, by way of a root that commands may read.
    fn enter(&self, chdir: &Path) -> Result<Folder, String> {
        let path = self.scratch().join(chdir);
        let open = |root: &Path, rest: &Path| {
            Dir::open_ambient_dir(root, ambient_authority())?.open_dir(Path::new(".").join(rest))
        };
        let opened = if self.ruleset.is_none() || chdir.as_os_str().is_empty() {
            Dir::open_ambient_dir(&path, ambient_authority())
        } else {
            // Resolving it only picks the root; cap-std then keeps the path inside that root.
            let real = path.canonicalize().unwrap_or_else(|_| path.clone());
            let system = self.policy.system.iter().map(PathBuf::as_path);
            let mut roots = self.guest_folders().map(|(root, _)| root).chain(system);
            let found = roots.find_map(|root| Some(open(root, real.strip_prefix(root).ok()?)));
            found.unwrap_or_else(|| Err(ErrorKind::PermissionDenied.into()))
        };
        opened.map(|handle| Folder { path, handle }).map_err(|error| {
            let denied = self.ruleset.is_some() && error.kind() == ErrorKind::PermissionDenied;
            let hint = if denied { "; outside the project it needs --allow-read" } else { "" };
            format!("cannot chdir to {}: {}{hint}", chdir.display(), reason(&error))
        })
    }

    /// Finding a program grants nothing: the kernel still decides whether it may be read.
    fn find(&self, program: &OsStr, search: &OsStr, folder: &Path) -> Result<PathBuf, String> {
        if program.as_encoded_bytes().contains(&b'/') {
            return Ok(self.project().join(program).components().collect());
        }
        let mut candidates =
            std::env::split_paths(search).map(|entry| folder.join(entry).join(program));
        candidates.find(|path| is_executable(path)).ok_or_else(|| match program.to_str() {
            Some(name) if self.project().join(name).is_file() => {
                format!("it is not in PATH; for the project's own file, write \"./{name}\"")
            }
            Some(name) if name.contains(' ') => {
                "it is not in PATH; give each argument as its own string".into()
            }
            _ => "it is not in PATH".into(),
        })
    }

    /// Searches the host's `PATH`, so that a test cannot pass off its own file as an allowed one.
    fn find_among(&self, allowed: &[String], program: &OsStr) -> Result<PathBuf, String> {
        let find = |name: &OsStr| self.find(name, self.policy.environment.path(), self.project());
        let path = find(program);
        if allowed
            .iter()
            .any(|name| name.as_str() == program || (path.is_ok() && find(name.as_ref()) == path))
        {
            return path;
        }
        let allowed = if allowed.is_empty() { "none".into() } else { allowed.join(",") };
        Err(format!("it is not among those that --only-programs or `programs` allows ({allowed})"))
    }
}

fn is_executable(path: &Path) -> bool {
    access(path, Access::EXEC_OK).is_ok() && path.is_file()
}
