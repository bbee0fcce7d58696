//! Running a native test: a program whose standard output is TAP.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use provebox_facets::{FileEnd, Info};

use super::{Kind, Member};
use crate::hub::{Recorded, Sink};
use crate::limits::{Limit, Limits};
use crate::policy::{Request, Sandbox};
use crate::process::{Cut, Terms};
use crate::runtime::Services;
use crate::stop::Reason;
use crate::tap::{Exit, Reader};
use crate::text;

/// A longer line of stderr becomes several diagnostics.
const LONGEST_LINE: usize = 64 * 1024;

/// What `prove` calls its harness: how TAP programs are started.
#[derive(Clone, Debug, Default)]
pub struct Harness {
    /// Runs every file with this command, which may be empty.
    pub exec: Option<Vec<String>>,
    /// Folders for Perl's include path.
    pub includes: Vec<PathBuf>,
    /// What follows the file's name.
    pub args: Vec<OsString>,
    pub verbose: bool,
}

impl Harness {
    pub fn run(
        &self,
        member: &Member,
        kind: Kind,
        sandbox: &Sandbox,
        services: &Services,
        sink: Sink,
    ) -> FileEnd {
        let limits = services.runtime.limits();
        let mut output = Output {
            reader: Reader::new(Recorded::new(sink), limits),
            sandbox,
            limits,
            stderr: Vec::new(),
            shown: 0,
        };
        let exit = self
            .request(member, kind, sandbox.project(), &limits)
            .and_then(|request| output.follow(&request, member, services));
        let exit = exit.unwrap_or_else(|problem| {
            output.reader.fail(problem);
            Exit::Unknown
        });
        if output.reader.has_bailed_out() {
            services.stop.order(Reason::BailOut);
        }
        sandbox.close().unwrap_or_else(|breach| output.reader.fail(breach.to_string()));
        output.reader.finish(exit)
    }

    fn request(
        &self,
        member: &Member,
        kind: Kind,
        root: &Path,
        limits: &Limits,
    ) -> Result<Request, String> {
        let mut words: Vec<OsString> = match (&self.exec, kind) {
            (Some(command), _) => command.iter().map(Into::into).collect(),
            (None, Kind::Bats) => vec!["bats".into(), "--tap".into()],
            (None, Kind::Script) => self.interpreter(
                text::read_lossy(&member.path, limits)
                    .map_err(|error| error.to_string())?
                    .lines()
                    .next()
                    .unwrap_or_default(),
            ),
            (None, _) => Vec::new(),
        };
        // As under `prove`, a test knows itself by its path from the project root.
        let file = member.path.strip_prefix(root).unwrap_or(&member.path);
        let is_ambiguous =
            words.is_empty() || file.as_os_str().as_encoded_bytes().starts_with(b"-");
        words.push(if is_ambiguous { Path::new(".").join(file) } else { file.into() }.into());
        words.extend(self.args.iter().cloned());

        let mut env = vec![("HARNESS_ACTIVE".into(), "1".into())];
        env.extend(self.verbose.then(|| ("TEST_VERBOSE".into(), "1".into())));
        Ok(Request {
            program: words.remove(0),
            args: words,
            env,
            chdir: Some(root.into()),
            perl_path: self.includes.clone(),
            ..Request::default()
        })
    }

    /// The `#!` line is followed even if the file is not executable. Any Perl means the one in `PATH`.
    fn interpreter(&self, first_line: &str) -> Vec<OsString> {
        let words: Vec<_> =
            first_line.strip_prefix("#!").unwrap_or_default().split_whitespace().collect();
        let is_perl =
            |word: &&str| word.rsplit('/').next().is_some_and(|name| name.starts_with("perl"));
        if !words.is_empty() && !words.iter().any(is_perl) {
            return words.into_iter().map(Into::into).collect();
        }
        // Perl refuses to find a taint switch only on the line itself, and then ignores PERL5LIB.
        let switches = words
            .iter()
            .filter(|word| word.starts_with('-'))
            .flat_map(|word| word.chars().take_while(|c| "-wWXtT".contains(*c)));
        let taint = switches
            .filter(|switch| "tT".contains(*switch))
            .map(|switch| format!("-{switch}").into());
        let includes = self
            .includes
            .iter()
            .map(|folder| ["-I".as_ref(), folder.as_os_str()].into_iter().collect());
        ["perl".into()].into_iter().chain(taint).chain(includes).collect()
    }
}

/// Takes a program's two streams as they come.
struct Output<'a> {
    reader: Reader,
    sandbox: &'a Sandbox,
    limits: Limits,
    /// The line of stderr that has not ended.
    stderr: Vec<u8>,
    /// How much of stderr has been reported.
    shown: usize,
}

impl Output<'_> {
    fn follow(
        &mut self,
        request: &Request,
        member: &Member,
        services: &Services,
    ) -> Result<Exit, String> {
        let cannot_run = |why| format!("cannot run `{}`: {why}", request.program.display());
        let terms = Terms::new(self.limits.time(Limit::FileTimeout), usize::MAX);
        let child = self.sandbox.start(request, terms).map_err(cannot_run)?;

        let mut slow = services.slow_notices(|| format!("{}: slow: it", member.name));
        let outcome = child.supervise(|child| {
            self.take(child.take_output());
            slow(child.running_time());
            let stops = services.stop.reason().is_some() || self.reader.has_bailed_out();
            if stops { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let outcome = outcome.map_err(|error| cannot_run(text::reason(&error)))?;
        self.take([outcome.stdout, outcome.stderr]);
        self.show_stderr(self.stderr.len());
        if outcome.leaked {
            self.reader.remark(Info::diag("the test left processes running; they were killed"));
        }
        match (outcome.cut, services.stop.reason()) {
            (Some(Cut::TimedOut), _) => {
                Err(self.limits.breach(Limit::FileTimeout, "the file").to_string())
            }
            (Some(Cut::Exceeded(limit)), _) => Err(self.sandbox.breach(limit).to_string()),
            (Some(_), Some(reason)) if !self.reader.has_bailed_out() => Err(reason.to_string()),
            _ => Ok(Exit::With(outcome.status)),
        }
    }

    fn take(&mut self, [stdout, stderr]: [Vec<u8>; 2]) {
        self.reader.feed(&stdout);
        self.stderr.extend(stderr);
        let whole_lines =
            self.stderr.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        self.show_stderr(if self.stderr.len() > LONGEST_LINE {
            self.stderr.len()
        } else {
            whole_lines
        });
    }

    fn show_stderr(&mut self, length: usize) {
        let bytes: Vec<u8> = self.stderr.drain(..length).collect();
        let was_within = self.shown <= self.limits.most(Limit::Output);
        self.shown += length;
        match self.limits.check(Limit::Output, self.shown, "the rest of stderr is not shown: it") {
            Err(breach) if was_within => self.reader.remark(Info::diag(breach.to_string())),
            Ok(()) if length > 0 => {
                let text = String::from_utf8_lossy(&bytes);
                // TAP producers mark their diagnostics as comments.
                let lines: Vec<_> =
                    text.lines().map(|line| line.strip_prefix("# ").unwrap_or(line)).collect();
                self.reader.remark(Info::diag(lines.join("\n")).tagged("STDERR"));
            }
            _ => {}
        }
    }
}
