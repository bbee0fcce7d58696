//! Compiling or running a script, and running a program.

use std::borrow::Cow;
use std::time::Duration;

use provebox_sdk::process::{Command, Status};
use provebox_sdk::status::{self, ExpectedStatus};
use provebox_sdk::{Arg, Content, Error, Info, Result, Table, Value, Word, diff, project};

use crate::Kind;
use crate::interpreter::{Interpreter, base_name};
use crate::output::{Streams, remember};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Compiles,
    Runs,
    Fails,
}

pub struct Run {
    kind: Kind,
    verb: Verb,
    subject: Word,
    args: Vec<Word>,
    interpreter_options: Vec<Word>,
    env: Vec<(String, Word)>,
    chdir: Option<Word>,
    expected: Status,
    stdin: Option<Content>,
    /// The files in the scratch folder to save stdout and stderr in.
    copies: [Option<String>; 2],
    timeout: Option<Duration>,
}

impl Run {
    /// Takes the options that go with the verb.
    pub fn parse(kind: Kind, verb: Verb, subject: Arg, options: &mut Table) -> Result<Self> {
        let empty = subject.invalid(format!("must name a {}", kind.word()));
        let several =
            subject.invalid("must name one script, with no arguments; check each by itself");
        let mut args = words(subject)?;
        if args.first().is_none_or(|first| first.as_written().is_empty()) {
            return Err(empty);
        }
        if verb == Verb::Compiles && args.len() > 1 {
            return Err(several);
        }
        let env = Word::parse_variables(options.entries("env")?)?;
        let chdir = options.read("chdir", Word::parse_path)?;
        let timeout = options.read("timeout", |arg| arg.seconds())?;
        let interpreter_options =
            if kind == Kind::Script { options.read("interpreter_options", words)? } else { None };
        let mut none = Table::default();
        let options = if verb == Verb::Compiles { &mut none } else { options };
        let exit =
            if verb == Verb::Fails { Some(options.require("exit")?) } else { options.take("exit") };
        let expected = Status {
            code: exit.map_or(Ok(0), |exit| exit.integer(0..=u8::MAX))?,
            signal: options.read("signal", |arg| status::signal(&arg))?.unwrap_or(0),
            iscore: false,
        };
        Ok(Self {
            subject: args.remove(0),
            interpreter_options: interpreter_options.unwrap_or_default(),
            stdin: options.read("stdin", Content::parse)?,
            copies: [options.read("stdout", file_name)?, options.read("stderr", file_name)?],
            kind,
            verb,
            args,
            env,
            chdir,
            expected,
            timeout,
        })
    }

    pub fn name(&self) -> String {
        let verb = match self.verb {
            Verb::Compiles => "compiles",
            Verb::Runs => "runs",
            Verb::Fails => "fails",
        };
        format!(
            "{} {} {verb}",
            if self.kind == Kind::Script { "Script" } else { "Program" },
            self.subject()
        )
    }

    fn subject(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.subject.as_written())
    }

    /// Gives why it fails, if it does, and what it wrote.
    pub fn run(self) -> Result<(Vec<Info>, Streams)> {
        if self.verb != Verb::Compiles {
            remember(self.kind, None);
        }
        let (words, proof) = match self.words() {
            Ok(found) => found,
            Err(why) => return Ok((vec![Info::diag(why)], Streams::default())),
        };
        let stdin = self.stdin.clone().map(Content::into_bytes).transpose()?.unwrap_or_default();
        let attempt = |program: &[u8]| {
            let command = Command::new(program);
            command.args(&words[1..].iter().map(Word::bytes).collect::<Vec<_>>());
            self.env.iter().for_each(|(name, value)| command.env(name.as_bytes(), &value.bytes()));
            self.chdir.iter().for_each(|folder| command.chdir(&folder.bytes()));
            self.timeout.inspect(|timeout| command.timeout(timeout.as_secs_f64()));
            command.stdin(&stdin);
            command.run()
        };
        let program = words[0].bytes();
        // A `#!` line may name a path that only its author has.
        let fallback = |why| {
            if self.kind == Kind::Script {
                attempt(base_name(&String::from_utf8_lossy(&program)).as_bytes()).or(Err(why))
            } else {
                Err(why)
            }
        };
        let outcome = match attempt(&program).or_else(fallback) {
            Ok(outcome) if outcome.timed_out() => {
                let why = "was stopped; raise `timeout` to wait longer";
                return Err(Error::failed(format!("timeout: {} {why}", self.subject())));
            }
            Ok(outcome) => outcome,
            Err(why) => return Ok((vec![Info::diag(why)], Streams::default())),
        };

        let streams = [outcome.stdout(), outcome.stderr()];
        // Test::Script does not ask about a core dump.
        let mut complaint = ExpectedStatus::exactly(self.expected)
            .check(Status { iscore: false, ..outcome.status() })
            .unwrap_or_default();
        if complaint.is_empty() && !String::from_utf8_lossy(&streams[1]).contains(proof) {
            complaint.push(Info::diag(format!("the interpreter never said `{proof}`")));
        }
        if !complaint.is_empty() {
            complaint.insert(
                0,
                Info::diag(format!("$ {}", Word::command_line(&words))).tagged(Info::COMMAND),
            );
            complaint
                .extend((!streams[1].is_empty()).then(|| diff::excerpt("stderr", &streams[1])));
            complaint.extend(outcome.hint().map(Info::hint));
        }
        for (path, bytes) in self
            .copies
            .iter()
            .zip(&streams)
            .filter_map(|(path, bytes)| path.as_ref().zip(Some(bytes)))
        {
            std::fs::write(path, bytes)
                .map_err(|error| Error::failed(format!("cannot write {path}: {}", error.kind())))?;
        }
        if self.verb != Verb::Compiles {
            remember(self.kind, Some(streams.clone()));
        }
        Ok((complaint, streams))
    }

    /// The command line, and what its stderr must have.
    fn words(&self) -> Result<(Vec<Word>, &'static str), String> {
        if self.kind == Kind::Program {
            return Ok(([&self.subject].into_iter().chain(&self.args).cloned().collect(), ""));
        }
        let path = project(&*self.subject());
        let interpreter =
            Interpreter::of(&path).map_err(|why| format!("{}: {why}", self.subject()))?;
        let (check, proof) =
            if self.verb == Verb::Compiles { interpreter.compile_check()? } else { (&[][..], "") };
        let mut words: Vec<_> = interpreter.words.iter().map(|word| Word::from(&**word)).collect();
        words.extend(
            self.interpreter_options.iter().cloned().chain(check.iter().map(|&word| word.into())),
        );
        words.extend(
            [Word::from(&*path.to_string_lossy())].into_iter().chain(self.args.iter().cloned()),
        );
        Ok((words, proof))
    }
}

/// One word, or a list of them.
fn words(arg: Arg) -> Result<Vec<Word>> {
    match arg.value() {
        Value::List(_) => arg.list()?.iter().map(Word::parse).collect(),
        _ => Ok(vec![Word::parse(&arg)?]),
    }
}

fn file_name(arg: Arg) -> Result<String> {
    let name = if matches!(arg.value(), Value::Table(_)) {
        arg.table(&["file"])?.require("file")?
    } else {
        arg
    };
    name.text().map(String::from)
}
