//! Finding the executable file that a command names. Finding it grants nothing: the kernel still
//! decides whether the command may read it.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use provebox_text::Shebang;

use crate::confine::View;

#[derive(Clone, Copy)]
pub struct Finder<'a> {
    pub project: &'a Path,
    pub view: &'a View,
}

impl Finder<'_> {
    /// `search` is a `PATH`, whose relative entries start at `folder`.
    pub fn find(&self, program: &OsStr, search: &OsStr, folder: &Path) -> Result<PathBuf, String> {
        if program.as_encoded_bytes().contains(&b'/') {
            return Ok(self.project.join(program).components().collect());
        }
        let mut candidates =
            std::env::split_paths(search).map(|entry| folder.join(entry).join(program));
        candidates.find(|path| self.view.is_executable(path)).ok_or_else(|| {
            match program.to_str() {
                Some(name) if self.project.join(name).is_file() => {
                    format!("it is not in PATH; for the project's own file, write \"./{name}\"")
                }
                Some(name) if name.contains(' ') => {
                    "it is not in PATH; give each argument as its own string".into()
                }
                _ => "it is not in PATH".into(),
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
    ) -> Result<PathBuf, String> {
        let find = |name: &OsStr| self.find(name, search, self.project);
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

/// The interpreter in an executable file's `#!` line, if that is an absolute path. The file is read
/// on the machine, outside any room.
pub fn interpreter(program: &Path) -> Option<PathBuf> {
    let mut start = [0; 256];
    let mut file = View::Machine.is_executable(program).then(|| File::open(program).ok())??;
    let length = file.read(&mut start).ok()?;
    let line = Shebang::of(&start[..length])?;
    Some(PathBuf::from(line.program())).filter(|path| path.is_absolute())
}
