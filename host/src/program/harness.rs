//! What `prove` calls its harness: the options, variables and folder of every TAP program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::config::Proverc;
use crate::policy::Request;

/// The version of Perl's harness whose rules are followed.
const HARNESS_VERSION: &str = "3.44";

#[derive(Clone, Debug, Default)]
pub struct Harness {
    /// `--exec`: the command that runs every file. If it is empty, each file is executed directly.
    pub exec: Option<Vec<String>>,
    /// Folders for Perl's include path.
    pub includes: Vec<PathBuf>,
    /// The arguments that each test gets after its file's name.
    pub args: Vec<OsString>,
    pub verbose: bool,
    /// The options from `.proverc`, for the files that `prove` would run.
    pub project: Proverc,
}

impl Harness {
    /// `words` are a program and its arguments.
    pub(super) fn request(&self, mut words: Vec<OsString>, root: &Path) -> Request {
        words.extend(self.args.iter().cloned());
        let env = [("HARNESS_ACTIVE", "1"), ("HARNESS_VERSION", HARNESS_VERSION)];
        let env = env.into_iter().chain(self.verbose.then_some(("TEST_VERBOSE", "1")));
        Request {
            program: words.remove(0),
            args: words,
            env: env.map(|(name, value)| (name.into(), value.into())).collect(),
            chdir: Some(root.into()),
            perl_path: self.all_includes().cloned().collect(),
            is_from_folder: true,
            ..Request::default()
        }
    }

    pub(super) fn all_includes(&self) -> impl Iterator<Item = &PathBuf> {
        self.project.includes.iter().chain(&self.includes)
    }
}
