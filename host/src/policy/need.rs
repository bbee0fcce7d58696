//! The grant that would have let an attempt succeed.

use std::fmt;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use provebox_text::shell_quote;
use rustix::fs::{Access, access};

use crate::confine::{Attempt, HARMLESS_DEVICES, ProjectAccess, Reach, Right, View};

/// These paths lead to different files for each process, so the host cannot check them for a
/// command.
const PERSONAL: &[&str] = &["/proc", "/dev/fd", "/dev/stderr", "/dev/stdin", "/dev/stdout"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    Read(PathBuf),
    Write(PathBuf),
    Variable(String),
    Network,
}

/// Shows the need as a command-line flag, quoted for a shell.
impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(path) => write!(f, "--allow-read {}", shell_quote(&*path.to_string_lossy())),
            Self::Write(path) => {
                write!(f, "--allow-write {}", shell_quote(&*path.to_string_lossy()))
            }
            Self::Variable(name) => write!(f, "--allow-env {}", shell_quote(name)),
            Self::Network => f.write_str("--allow-net"),
        }
    }
}

/// Compares what a sandboxed command can access with what the user can, to tell whether the sandbox
/// caused a failure.
#[derive(Clone, Copy)]
pub struct Vantage<'a> {
    pub reach: &'a Reach,
    pub view: &'a View,
    pub project: ProjectAccess,
}

impl Vantage<'_> {
    /// The grant that an attempt needs. `None` if the sandbox allows the attempt, or if it would
    /// fail outside the sandbox too.
    pub fn need(&self, attempt: Attempt<'_>) -> Option<Need> {
        match attempt {
            // Only a room hides that a file exists.
            Attempt::Look(_) if !self.view.is_room() => None,
            Attempt::Look(path) | Attempt::Read(path) => self.hidden(path).map(Need::Read),
            Attempt::Write(path) if path.exists() => self.read_only(path).map(Need::Write),
            Attempt::Write(path) | Attempt::Relink(path) => {
                self.read_only(path.parent()?).map(Need::Write)
            }
            Attempt::Connect(path) => {
                let real = self.real(path)?;
                let is_socket = real.metadata().is_ok_and(|file| file.file_type().is_socket());
                self.need(Attempt::Network).filter(|_| is_socket)
            }
            Attempt::Network => (!self.reach.net).then_some(Need::Network),
        }
    }

    /// What to grant, if the user can read this path and a command cannot.
    pub fn hidden(&self, path: &Path) -> Option<PathBuf> {
        let real = self.real(path).filter(|real| access(real, Access::READ_OK).is_ok())?;
        let is_beyond = |path: &Path| self.reach.right(path, self.project) == Right::None;
        if !self.view.is_room() {
            return (is_beyond(&real) && !self.reach.leads_through(&real)).then_some(real);
        }
        // If an allowed path is missing, the test removed it from its copy of the project. The
        // sandbox did not hide it.
        let is_hidden = !self.view.exists(path) && (is_beyond(&real) || is_beyond(path));
        // Prefer the path as written. Granting a link also grants its target, and puts the link
        // itself in the room.
        is_hidden.then(|| if is_beyond(path) && !has_dots(path) { path.into() } else { real })
    }

    /// What to grant, if the user can write to this path and a command cannot.
    pub fn read_only(&self, path: &Path) -> Option<PathBuf> {
        let real = self.real(path).filter(|real| access(real, Access::WRITE_OK).is_ok())?;
        let is_allowed = self.reach.right(&real, self.project) == Right::Write
            || (self.view.is_room() && self.view.is_writable(&real));
        (!is_allowed).then_some(real)
    }

    /// Resolves a path on the machine. `None` for a path of which each command or test file has its
    /// own, such as /proc or a scratch folder.
    fn real(&self, path: &Path) -> Option<PathBuf> {
        let terminals = ["/dev/pts"].iter().filter(|_| self.view.is_room());
        let mut own = PERSONAL.iter().chain(HARMLESS_DEVICES).chain(terminals);
        let real = (!own.any(|own| path.starts_with(own))).then(|| path.canonicalize().ok())??;
        (!real.starts_with(&self.reach.scratch_root) && !real.starts_with("/proc")).then_some(real)
    }
}

fn has_dots(path: &Path) -> bool {
    path.components().any(|part| part == std::path::Component::ParentDir)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_is_safe_to_paste() {
        assert_eq!(Need::Read("/a/b.txt".into()).to_string(), "--allow-read /a/b.txt");
        assert_eq!(Need::Write("/it's $x".into()).to_string(), r"--allow-write '/it'\''s $x'");
    }
}
