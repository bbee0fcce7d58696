//! What differs between the kinds of program that print TAP.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use provebox_facets::FileEnd;

use super::harness::Harness;
use crate::halt::Halt;
use crate::hub::Sink;
use crate::limits::Limits;
use crate::policy::Sandbox;
use crate::tap::Exit;
use crate::testing::TestSet;

/// A kind of program that prints TAP. The default methods describe the plainest kind: one that runs
/// alone, and as a whole.
pub trait Dialect: Debug + Sync {
    /// The program and the arguments that run a file's chosen tests.
    fn command(
        &self,
        file: ProgramFile<'_>,
        harness: &Harness,
        sandbox: &Sandbox,
    ) -> Result<Vec<OsString>, Halt>;

    /// Whether its stderr is read as TAP too.
    fn merges_stderr(&self, _: &Harness) -> bool {
        false
    }

    /// The tests that a file declares, or `None` if it can only be run as a whole.
    fn tests(&self, _: ProgramFile<'_>) -> Option<Vec<Declared>> {
        None
    }

    /// Wraps the sink of a file, to add to its events.
    fn watch(&self, _: ProgramFile<'_>, sink: Sink) -> Sink {
        sink
    }

    /// Fails a file for what its TAP and its exit status do not show.
    fn check(&self, _: ProgramFile<'_>, _: &mut FileEnd) {}

    /// The set-up that a file shares with others, if one process must run them all.
    fn shared_setup(&self, _: ProgramFile<'_>) -> Option<Box<dyn SharedSetup>> {
        None
    }
}

/// A set-up that has to run once, and serve several files.
pub trait SharedSetup: Sync {
    /// Files share a set-up if this is the same for them.
    fn path(&self) -> &Path;

    /// The program and the arguments that run all these files.
    fn command(&self, files: &[PathBuf]) -> Vec<OsString>;

    /// Makes a stream of TAP for each file, from what that command printed.
    fn split(&self, whole: &Part, files: &[PathBuf]) -> BTreeMap<PathBuf, Part>;
}

/// A test file, as a dialect sees it.
#[derive(Clone, Copy)]
pub struct ProgramFile<'a> {
    /// Its name in reports.
    pub name: &'a str,
    pub path: &'a Path,
    /// If set, only these tests may run.
    pub only: Option<&'a TestSet>,
    /// The folder whose search found it, or `None` if the user named the file.
    pub searched: Option<&'a Path>,
    pub limits: &'a Limits,
}

impl ProgramFile<'_> {
    /// The path to give a command. As under `prove`, a test's `$0` is its path from the project.
    pub(super) fn argument(&self, project: &Path, is_program: bool) -> OsString {
        let path = self.path.strip_prefix(project).unwrap_or(self.path);
        let name = path.as_os_str().as_encoded_bytes();
        let is_ambiguous = (is_program && !name.contains(&b'/')) || name.starts_with(b"-");
        if is_ambiguous { Path::new(".").join(path).into() } else { path.into() }
    }
}

/// A test, as the text of its file declares it.
pub struct Declared {
    /// The unique name, as used in the test's id.
    pub name: String,
    /// The name as it is written in the file, without any quotes. The program may report it
    /// otherwise, as when a shell has expanded it.
    pub written: String,
    pub line: u32,
}

/// What a program printed, and how it ended or why it did not.
#[derive(Clone, Debug)]
pub struct Part {
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub ending: Result<Exit, Arc<Halt>>,
}
