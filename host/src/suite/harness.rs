//! What `prove` calls its harness: how TAP programs are started.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use provebox_text::Shebang;

use super::bats;
use super::kind::Start;
use super::member::Member;
use crate::config::Proverc;
use crate::halt::Halt;
use crate::limits::Limits;
use crate::plugin::LoadError;
use crate::policy::{Request, Sandbox};
use crate::text;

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
    pub(super) fn request(
        &self,
        member: &Member,
        start: Start,
        sandbox: &Sandbox,
        limits: &Limits,
    ) -> Result<Request, Halt> {
        let exec =
            self.exec.as_ref().or(self.project.exec.as_ref().filter(|_| start != Start::Bats));
        let mut words: Vec<OsString> = match (exec, start) {
            (Some(command), _) => command.iter().map(Into::into).collect(),
            (None, Start::Bats) => bats::command_for(member, limits),
            (None, Start::Script) => {
                let text = text::read_lossy(&member.path, limits).map_err(LoadError::from)?;
                self.interpreter(Shebang::of(text).as_ref().map_or(&[], Shebang::words), sandbox)
            }
            (None, _) => Vec::new(),
        };
        // As under `prove`, a test's `$0` is its path from the project root.
        let file = member.path.strip_prefix(sandbox.project()).unwrap_or(&member.path);
        let name = file.as_os_str().as_encoded_bytes();
        let is_ambiguous = (words.is_empty() && !name.contains(&b'/')) || name.starts_with(b"-");
        words.push(if is_ambiguous { Path::new(".").join(file) } else { file.into() }.into());
        if start != Start::Bats {
            words.extend(self.project.args.iter().map(Into::into));
        }
        Ok(self.request_for(words, sandbox.project()))
    }

    /// `words` are a program and its arguments.
    pub(super) fn request_for(&self, mut words: Vec<OsString>, root: &Path) -> Request {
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

    fn all_includes(&self) -> impl Iterator<Item = &PathBuf> {
        self.project.includes.iter().chain(&self.includes)
    }

    /// The command that runs a script whose `#!` line has these words. The line is followed even if
    /// the file is not executable. If it names any Perl, or is missing, the `perl` in `PATH` is
    /// used.
    fn interpreter(&self, words: &[String], sandbox: &Sandbox) -> Vec<OsString> {
        let is_perl =
            |word: &String| word.rsplit('/').next().is_some_and(|name| name.starts_with("perl"));
        if !words.is_empty() && !words.iter().any(is_perl) {
            return words.iter().map(Into::into).collect();
        }
        // Perl refuses to run a script with `-T` or `-t` on its `#!` line, unless the switch is on
        // the command line too.
        let taint = words
            .iter()
            .filter(|word| word.starts_with('-'))
            .flat_map(|word| word.chars().take_while(|c| "-wWXtT".contains(*c)))
            .filter(|switch| "tT".contains(*switch))
            .map(|switch| format!("-{switch}"));
        let mut switches: Vec<_> = taint.chain(self.project.switches.iter().cloned()).collect();
        let mut includes: Vec<_> = self.all_includes().cloned().collect();

        // In taint mode Perl ignores `PERL5LIB`, `PERLLIB` and `PERL5OPT`, so pass them as
        // switches.
        if switches.iter().any(|switch| switch.eq_ignore_ascii_case("-t")) {
            let folders = sandbox.variable("PERL5LIB").or(sandbox.variable("PERLLIB"));
            includes.extend(folders.iter().flat_map(std::env::split_paths));
            let options = sandbox.variable("PERL5OPT").and_then(OsStr::to_str);
            switches.extend(options.unwrap_or_default().split_whitespace().map(String::from));
        }
        let includes = includes.iter().map(|it| it.as_os_str()).filter(|it| !it.is_empty());
        let includes = includes.map(|folder| ["-I".as_ref(), folder].into_iter().collect());
        ["perl".into()]
            .into_iter()
            .chain(switches.into_iter().map(Into::into))
            .chain(includes)
            .collect()
    }
}
