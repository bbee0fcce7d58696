//! Running one command, and judging what it did.

use provebox_sdk::process::{self, Outcome};
use provebox_sdk::sequence;
use provebox_sdk::update::{Objection, Symptoms};
use provebox_sdk::{Info, Result, diff, machine, project, status};

use crate::case::{Command, Program, STREAMS, Status};
use crate::folders::Folders;
use crate::options::Options;
use crate::pattern::{self, Mismatch};
use crate::placeholders::Placeholders;
use crate::update::{Expectations, Revision};

type Verdict = sequence::Verdict<Revision>;

/// What all the commands of a file share.
pub struct Context {
    pub options: Options,
    pub folders: Folders,
    pub placeholders: Placeholders,
}

impl Context {
    /// `index` is the command's place in its case.
    pub fn run(&self, index: usize, command: &Command) -> Result<Verdict> {
        let expected = self.options.status.unwrap_or(command.status);
        if expected == Status::Skipped {
            return Ok(Verdict::Skip("its status is `skipped`".into()));
        }
        let program = match self.find(&command.program) {
            Ok(program) => program,
            Err(verdict) => return Ok(verdict),
        };
        match self.process(&program, command).run() {
            Ok(outcome) => self.judge(index, command, expected, &outcome),
            Err(why) => Ok(Verdict::unstarted(why)),
        }
    }

    /// The program's name or path, or else the verdict of a command that cannot run.
    fn find(&self, program: &Program) -> Result<String, Verdict> {
        let name = match (program, &self.options.program) {
            (Program::Ignored, _) => return Err(Verdict::Skip("its `bin` is `ignore`".into())),
            (Program::Path(path), _) => return Ok(project(path).to_string_lossy().into()),
            (Program::Name(name), _) | (Program::Usual, Some(name)) => name,
            (Program::Usual, None) => {
                let why = "the case has no `bin`; name one, or set `program` under [trycmd]";
                return Err(Verdict::unstarted(why));
            }
        };
        let Options { searches_path, skips_missing, .. } = self.options;
        let is_there = || match name.contains('/') {
            true => machine::has_program(&self.folders.cwd.join(name).to_string_lossy()),
            false => machine::has_program(name),
        };
        let is_missing = match searches_path {
            // Unless a skip is at stake, starting the program will tell.
            true => skips_missing && !is_there(),
            false => !machine::programs().contains(name),
        };
        let why = format!(
            "`{name}` is not under [programs]{}",
            if searches_path { " or in PATH" } else { "" }
        );
        match (is_missing, skips_missing) {
            (false, _) => Ok(name.clone()),
            (true, true) => Err(Verdict::Skip(why)),
            (true, false) => Err(Verdict::unstarted(why)),
        }
    }

    fn process(&self, program: &str, command: &Command) -> process::Command {
        let process = process::Command::new(program.as_bytes());
        process.args(&command.args.iter().map(|arg| arg.clone().into()).collect::<Vec<_>>());
        process.chdir(self.folders.cwd.as_os_str().as_encoded_bytes());
        process.path_from_folder();
        process.spare_children();
        process.stdin(&command.stdin);
        if command.merges {
            process.merge();
        }
        if let Some(timeout) = command.timeout.or(self.options.timeout) {
            process.timeout(timeout.as_secs_f64());
        }
        if command.env.is_cleared {
            process.clear_env();
        }
        command.env.removed.iter().for_each(|name| process.remove_env(name.as_bytes()));
        for (name, value) in command.env.added.iter().chain(&self.options.env) {
            process.env(name.as_bytes(), value.as_bytes());
        }
        process
    }

    fn judge(
        &self,
        index: usize,
        command: &Command,
        expected: Status,
        outcome: &Outcome,
    ) -> Result<Verdict> {
        let (mut why, mut symptoms) = (Vec::new(), Symptoms::default());
        let (mut new, code) = (Expectations::default(), Status::code_of(outcome));
        let has_timeout = command.timeout.or(self.options.timeout).is_some();
        if outcome.timed_out() && !(has_timeout && expected == Status::Interrupted) {
            why.push(Info::diag("timeout: it was stopped"));
        } else if !expected.holds_for(code) {
            let got = status::describe(outcome.status());
            why.push(Info::diag(format!("expected {expected}, got {got}")));
            symptoms.status(outcome.status());
            if self.options.status.is_some() {
                symptoms.object(Objection::other("its status is set under [trycmd]"));
            }
            new.code = code;
        }

        let has_wrong_status = !why.is_empty();
        for (index, actual) in [outcome.stdout(), outcome.stderr()].iter().enumerate() {
            let stream = if command.merges { "output" } else { STREAMS[index] };
            let mismatch = match (&command.expected[index], command.is_binary) {
                (_, false) if str::from_utf8(actual).is_err() => {
                    why.push(Info::diag(format!("its {stream} is not UTF-8")));
                    why.push(diff::excerpt(stream, actual));
                    symptoms.object(Objection::other("it needs `binary = true`"));
                    continue;
                }
                (Some(it), false) => pattern::compare(&it.content, actual, &self.placeholders)?,
                (Some(it), true) => pattern::compare_bytes(&it.content, actual),
                (None, _) => {
                    symptoms.unchecked(actual);
                    None
                }
            };
            if let Some(Mismatch { expected, revised }) = mismatch {
                why.push(Info::diag(format!("its {stream} differs")));
                why.push(diff::between(&expected, &revised));
                symptoms.output(&revised);
                new.streams[index] = Some(revised);
            } else if has_wrong_status && !actual.is_empty() {
                why.push(diff::excerpt(stream, actual));
            }
        }
        if why.is_empty() {
            return Ok(Verdict::Pass);
        }
        why.extend(outcome.hint().map(Info::hint));
        let checked = symptoms.outcome(outcome).check();
        Ok(Verdict::Fail {
            why,
            revision: checked.and_then(|()| Revision::of(index, command, new)),
        })
    }
}
