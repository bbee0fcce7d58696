//! The program to run, and what it is given.

use std::time::Duration;

use provebox_sdk::process::{Command, Outcome};
use provebox_sdk::{Arg, Content, Error, Fixture, Frame, Info, Result, Table, Value, Word, tools};

use crate::binmode::{Binmode, Stream};

pub const KEYS: &[&str] = &[
    "command",
    "args",
    "stdin",
    "env",
    "clear_env",
    "chdir",
    "binmode",
    "merge",
    "pty",
    "echo",
    "fixture",
];
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(3600);

pub struct Invocation {
    pub subject: Subject,
    program: Word,
    args: Vec<Word>,
    env: Vec<(String, Word)>,
    clear_env: bool,
    chdir: Option<Word>,
    stdin: Option<Content>,
    echoes: bool,
    fixture: Option<Fixture>,
}

/// What assertions need to know of a program.
pub struct Subject {
    /// The command as one would type it, for people to read.
    pub line: String,
    pub binmode: Binmode,
    pub timeout: Duration,
    /// Whether stderr goes to stdout.
    pub merged: bool,
    /// Rows and columns.
    pub terminal: Option<(u16, u16)>,
    /// Whether a step has found something in stdout, and in stderr.
    pub awaited: [bool; 2],
}

impl Subject {
    pub fn info(&self) -> Info {
        Info::diag(format!("$ {}", self.line)).tagged(Info::COMMAND)
    }

    /// What the program's terminal shows after this output.
    pub fn screen(&self, output: &[u8]) -> Result<Stream> {
        let (rows, columns) = self.terminal.ok_or_else(|| Error::failed("`screen` needs `pty`"))?;
        let args =
            [("rows", Value::from(rows)), ("columns", columns.into()), ("output", output.into())];
        let shown = tools::invoke("screen", Value::table(args), Frame::caller())?;
        Ok(Binmode::Raw.decode(shown.as_bytes().unwrap_or_default().into()))
    }

    pub fn streams(&self, outcome: &Outcome) -> [Stream; 2] {
        [outcome.stdout(), outcome.stderr()].map(|bytes| self.binmode.decode(bytes))
    }
}

impl Invocation {
    pub fn parse(options: &mut Table) -> Result<Self> {
        let binmode = options.read("binmode", |arg| Binmode::parse(&arg))?.unwrap_or_default();
        let mut words = Vec::new();
        for arg in ["command", "args"].into_iter().filter_map(|key| options.take(key)) {
            if let Value::Text(_) = arg.value() {
                let example = r#"must be a list such as ["ls", "-l"]: no shell splits a string"#;
                return Err(arg.invalid(example));
            }
            words.extend(arg.list()?);
        }
        let mut words = words.into_iter();
        let program = words.next().ok_or_else(|| options.invalid("`args` must name a program"))?;

        let stdin = |arg: Arg| match arg.value() {
            Value::Text(text) => {
                binmode.encode(text).map(Content::Bytes).map_err(|why| arg.invalid(why))
            }
            _ => Content::parse(arg),
        };
        let program = Word::parse_path(program)?;
        let args: Vec<_> = words.map(|word| Word::parse(&word)).collect::<Result<_>>()?;
        let terminal = options.read("pty", terminal)?.flatten();
        let subject = Subject {
            line: Word::command_line([&program].into_iter().chain(&args)),
            binmode,
            timeout: DEFAULT_TIMEOUT,
            merged: options.flag("merge")? || terminal.is_some(),
            terminal,
            awaited: [false; 2],
        };
        let echoes = |arg: Arg| terminal.map_or(Err(arg.invalid("needs `pty`")), |_| arg.bool());
        Ok(Self {
            env: Word::parse_variables(options.entries("env")?)?,
            clear_env: options.flag("clear_env")?,
            chdir: options.read("chdir", Word::parse_path)?,
            stdin: options.read("stdin", stdin)?,
            echoes: options.read("echo", echoes)?.unwrap_or(true),
            fixture: options.read("fixture", Fixture::parse)?,
            subject,
            program,
            args,
        })
    }

    /// Copies the fixture, and gives a command that is ready to start.
    pub fn prepare(&self, timeout: Option<Duration>) -> Result<Command> {
        self.fixture.iter().try_for_each(|fixture| fixture.copy_to(""))?;
        let command = Command::new(&self.program.bytes());
        command.args(&self.args.iter().map(Word::bytes).collect::<Vec<_>>());
        command.timeout(timeout.unwrap_or(DEFAULT_TIMEOUT).as_secs_f64());
        for (name, value) in &self.env {
            command.env(name.as_bytes(), &value.bytes());
        }
        if self.clear_env {
            command.clear_env();
        }
        if let Some(folder) = &self.chdir {
            command.chdir(&folder.bytes());
        }
        if let Some(stdin) = &self.stdin {
            command.stdin(&stdin.clone().into_bytes()?);
        }
        if !self.echoes {
            command.no_echo();
        }
        match self.subject.terminal {
            Some((rows, columns)) => command.terminal(rows, columns),
            None if self.subject.merged => command.merge(),
            None => {}
        }
        Ok(command)
    }
}

fn terminal(arg: Arg) -> Result<Option<(u16, u16)>> {
    let mut size = match arg.value() {
        Value::Table(_) => arg.table(&["rows", "columns"])?,
        _ if arg.bool()? => Table::default(),
        _ => return Ok(None),
    };
    let mut cells = |key| size.read(key, |arg| arg.integer(1..=u16::MAX));
    Ok(Some((cells("rows")?.unwrap_or(24), cells("columns")?.unwrap_or(80))))
}
