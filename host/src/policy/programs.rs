//! Finding the executable file that a command names. Finding it grants nothing: the kernel still
//! decides whether the command may read it.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use provebox_text::Shebang;

use crate::confine::View;

#[derive(Debug, thiserror::Error)]
pub enum NotFound {
    #[error("it is not in PATH")]
    NotInPath,
    #[error("it is not in PATH; for the project's own file, write \"./{0}\"")]
    InProject(String),
    #[error("it is not in PATH; give each argument as its own string")]
    HasSpace,
    #[error(
        "it is not among those that --only-programs or `programs` allows ({})",
        if .0.is_empty() { "none".into() } else { .0.join(",") }
    )]
    NotAllowed(Vec<String>),
}

#[derive(Clone, Copy)]
pub struct Finder<'a> {
    pub project: &'a Path,
    pub view: &'a View,
}

impl Finder<'_> {
    /// `search` is a `PATH`, whose relative entries start at `folder`.
    pub fn find(
        &self,
        program: &OsStr,
        search: &OsStr,
        folder: &Path,
    ) -> Result<PathBuf, NotFound> {
        if program.as_encoded_bytes().contains(&b'/') {
            return Ok(self.project.join(program).components().collect());
        }
        let mut candidates =
            std::env::split_paths(search).map(|entry| folder.join(entry).join(program));
        candidates.find(|path| self.view.is_executable(path)).ok_or_else(|| {
            match program.to_str() {
                Some(name) if self.project.join(name).is_file() => NotFound::InProject(name.into()),
                Some(name) if name.contains(' ') => NotFound::HasSpace,
                _ => NotFound::NotInPath,
            }
        })
    }

    /// Finds a program, and fails unless it is one of `allowed`. `search` must be the host's
    /// `PATH`, not the test's, so that a test cannot pass off its own file as an allowed one.
    pub fn find_among(
        &self,
        allowed: &[String],
        program: &OsStr,
        search: &OsStr,
    ) -> Result<PathBuf, NotFound> {
        let find = |name: &OsStr| self.find(name, search, self.project);
        let path = find(program);
        let is_same = |name: &String| match (&path, find(name.as_ref())) {
            (Ok(path), Ok(allowed)) => *path == allowed,
            _ => false,
        };
        if allowed.iter().any(|name| name.as_str() == program || is_same(name)) {
            return path;
        }
        Err(NotFound::NotAllowed(allowed.into()))
    }
}

/// The interpreter in an executable file's `#!` line, if that is an absolute path. The file is read
/// on the machine, outside any room.
pub fn interpreter(program: &Path) -> Option<PathBuf> {
    let mut start = [0; 256];
    let mut file = View::Machine.is_executable(program).then(|| File::open(program).ok())??;
    let length = file.read(&mut start).ok()?;
    let line = Shebang::of(&start[..length])?;
    Some(PathBuf::from(line.program())).filter(|path| path.is_absolute())
}
