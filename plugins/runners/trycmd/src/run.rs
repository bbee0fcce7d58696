//! Running one command, and judging what it did.

use provebox_sdk::process::{self, Outcome};
use provebox_sdk::update::Objection;
use provebox_sdk::{Info, Result, diff, machine, project, status};

use crate::case::{Command, Program, STREAMS, Status};
use crate::folders::Folders;
use crate::options::Options;
use crate::pattern::{self, Mismatch};
use crate::placeholders::Placeholders;

/// What all the commands of a file share.
pub struct Context<'a> {
    pub options: &'a Options,
    pub folders: &'a Folders,
    pub placeholders: &'a Placeholders,
}

pub enum Verdict {
    Pass,
    Skipped(String),
    Failed(Failure),
}

#[derive(Default)]
pub struct Failure {
    pub why: Vec<Info>,
    /// The exit code, if it is not as expected.
    pub code: Option<u8>,
    /// For stdout and stderr, the expectation that would hold, if theirs does not.
    pub revised: [Option<Vec<u8>>; 2],
    pub objection: Option<Objection>,
}

impl Failure {
    fn add(&mut self, why: impl Into<String>, objection: Option<Objection>) {
        self.why.push(Info::diag(why));
        self.objection = self.objection.take().or(objection);
    }
}

impl Verdict {
    fn unstarted(why: String) -> Self {
        let mut failure = Failure::default();
        failure.add(why, Some(Objection::MissingProgram));
        Self::Failed(failure)
    }
}

impl Context<'_> {
    pub fn run(&self, command: &Command) -> Result<Verdict> {
        let expected = self.options.status.unwrap_or(command.status);
        if expected == Status::Skipped {
            return Ok(Verdict::Skipped("its status is `skipped`".into()));
        }
        let program = match self.find(&command.program) {
            Ok(program) => program,
            Err(verdict) => return Ok(verdict),
        };
        match self.process(&program, command).run() {
            Ok(outcome) => self.judge(command, expected, &outcome),
            Err(why) => Ok(Verdict::unstarted(why)),
        }
    }

    /// The program's name or path, or else the verdict of a command that cannot run.
    fn find(&self, program: &Program) -> Result<String, Verdict> {
        let name = match (program, &self.options.program) {
            (Program::Ignored, _) => return Err(Verdict::Skipped("its `bin` is `ignore`".into())),
            (Program::Path(path), _) => return Ok(project(path).to_string_lossy().into()),
            (Program::Name(name), _) | (Program::Usual, Some(name)) => name,
            (Program::Usual, None) => {
                let why = "the case has no `bin`; name one, or set `program` under [trycmd]";
                return Err(Verdict::unstarted(why.into()));
            }
        };
        let Options { searches_path, skips_missing, .. } = *self.options;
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
            (true, true) => Err(Verdict::Skipped(why)),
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

    fn judge(&self, command: &Command, expected: Status, outcome: &Outcome) -> Result<Verdict> {
        let (mut failure, code) = (Failure::default(), Status::code_of(outcome));
        let has_timeout = command.timeout.or(self.options.timeout).is_some();
        if outcome.timed_out() && !(has_timeout && expected == Status::Interrupted) {
            failure.add("timeout: it was stopped", Some(Objection::Unfinished));
        } else if !expected.holds_for(code) {
            let objection = match code {
                None => Some(Objection::Crash),
                _ if self.options.status.is_some() => {
                    Some(Objection::Other("its status is set under [trycmd]".into()))
                }
                _ => Objection::to_result(code, &[]),
            };
            let got = status::describe(outcome.status());
            failure.add(format!("expected {expected}, got {got}"), objection);
            failure.code = code;
        }

        let has_wrong_status = !failure.why.is_empty();
        for (index, actual) in [outcome.stdout(), outcome.stderr()].iter().enumerate() {
            let stream = if command.merges { "output" } else { STREAMS[index] };
            let mismatch = match (&command.expected[index], command.is_binary) {
                (_, false) if str::from_utf8(actual).is_err() => {
                    let objection = Objection::Other("it needs `binary = true`".into());
                    failure.add(format!("its {stream} is not UTF-8"), Some(objection));
                    failure.why.push(diff::excerpt(stream, actual));
                    continue;
                }
                (Some(it), false) => pattern::compare(&it.content, actual, self.placeholders)?,
                (Some(it), true) => pattern::compare_bytes(&it.content, actual),
                (None, _) => None,
            };
            if let Some(Mismatch { expected, revised }) = mismatch {
                let objection = Objection::to_result(None, &revised);
                failure.add(format!("its {stream} differs"), objection);
                failure.why.push(diff::between(&expected, &revised));
                failure.revised[index] = Some(revised);
            } else if has_wrong_status && !actual.is_empty() {
                failure.why.push(diff::excerpt(stream, actual));
            }
        }
        if failure.why.is_empty() {
            return Ok(Verdict::Pass);
        }
        if let Some(hint) = outcome.hint() {
            failure.why.push(Info::hint(hint));
            failure.objection = Some(Objection::Refusal);
        }
        Ok(Verdict::Failed(failure))
    }
}
