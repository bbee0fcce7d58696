//! What `prove` calls its harness: how TAP programs are started.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::{Kind, Member, bats};
use crate::config::Proverc;
use crate::limits::Limits;
use crate::policy::{Request, Sandbox};
use crate::text;

/// The version of Perl's harness whose rules are followed.
const HARNESS_VERSION: &str = "3.44";

#[derive(Clone, Debug, Default)]
pub struct Harness {
    /// Runs every file with this command, which may be empty.
    pub exec: Option<Vec<String>>,
    /// Folders for Perl's include path.
    pub includes: Vec<PathBuf>,
    /// What follows the file's name.
    pub args: Vec<OsString>,
    pub verbose: bool,
    /// What the project adds, for the files that `prove` would run.
    pub project: Proverc,
}

impl Harness {
    pub(super) fn request(
        &self,
        member: &Member,
        kind: Kind,
        sandbox: &Sandbox,
        limits: &Limits,
    ) -> Result<Request, String> {
        let exec = self.exec.as_ref().or(self.project.exec.as_ref().filter(|_| kind != Kind::Bats));
        let mut words: Vec<OsString> = match (exec, kind) {
            (Some(command), _) => command.iter().map(Into::into).collect(),
            (None, Kind::Bats) => bats::command("tap", member.setup.as_deref()),
            (None, Kind::Script) => {
                let text = text::read_lossy(&member.path, limits).map_err(|it| it.to_string())?;
                self.interpreter(text.lines().next().unwrap_or_default(), sandbox)
            }
            (None, _) => Vec::new(),
        };
        // As under `prove`, a test knows itself by its path from the project root.
        let file = member.path.strip_prefix(sandbox.project()).unwrap_or(&member.path);
        let name = file.as_os_str().as_encoded_bytes();
        let is_ambiguous = (words.is_empty() && !name.contains(&b'/')) || name.starts_with(b"-");
        words.push(if is_ambiguous { Path::new(".").join(file) } else { file.into() }.into());
        if kind != Kind::Bats {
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
            keeps_path: true,
            ..Request::default()
        }
    }

    fn all_includes(&self) -> impl Iterator<Item = &PathBuf> {
        self.project.includes.iter().chain(&self.includes)
    }

    /// The `#!` line is followed even if the file is not executable. Any Perl means the one in `PATH`.
    fn interpreter(&self, first_line: &str, sandbox: &Sandbox) -> Vec<OsString> {
        let words: Vec<_> =
            first_line.strip_prefix("#!").unwrap_or_default().split_whitespace().collect();
        let is_perl =
            |word: &&str| word.rsplit('/').next().is_some_and(|name| name.starts_with("perl"));
        if !words.is_empty() && !words.iter().any(is_perl) {
            return words.into_iter().map(Into::into).collect();
        }
        // Perl refuses to find a taint switch only on the line itself.
        let taint = words
            .iter()
            .filter(|word| word.starts_with('-'))
            .flat_map(|word| word.chars().take_while(|c| "-wWXtT".contains(*c)))
            .filter(|switch| "tT".contains(*switch))
            .map(|switch| format!("-{switch}"));
        let mut switches: Vec<_> = taint.chain(self.project.switches.iter().cloned()).collect();
        let mut includes: Vec<_> = self.all_includes().cloned().collect();

        // In taint mode it ignores these variables.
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
