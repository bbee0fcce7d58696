//! A typed front for the bundled `command` tool.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::time::Duration;

use provebox_facets::{Arg, Result, Table, Value};

use crate::process::Status;
use crate::tools;

/// Starts describing a command: a program and its arguments, with no shell.
pub fn command(args: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
    Command::default().with("args", Value::list(args.into_iter().map(word)))
}

/// A command and what is expected of it. Unless told otherwise, it must exit
/// with 0 and print nothing.
#[derive(Clone, Debug, Default)]
#[must_use = "a command does nothing until it is run"]
pub struct Command {
    options: BTreeMap<String, Value>,
    env: BTreeMap<String, Value>,
    files: BTreeMap<String, Value>,
    steps: Vec<Value>,
}

impl Command {
    /// Names the assertions. The default is the command line.
    pub fn name(self, name: &str) -> Self {
        self.with("name", name)
    }

    /// Puts these words before the arguments.
    pub fn prefix(self, words: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.with("command", Value::list(words.into_iter().map(word)))
    }

    /// Gives the program input: text or bytes.
    pub fn stdin(self, input: impl Into<Value>) -> Self {
        self.with("stdin", input)
    }

    /// Sets an environment variable.
    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.env.insert(name.into(), word(value));
        self
    }

    /// Starts the program in this folder, relative to the scratch folder.
    pub fn chdir(self, folder: impl AsRef<OsStr>) -> Self {
        self.with("chdir", word(folder))
    }

    /// Stops the program after this long, and makes [`run`](Self::run) fail.
    pub fn timeout(self, timeout: Duration) -> Self {
        self.with("timeout", timeout.as_secs_f64())
    }

    /// Names the encoding of the three streams.
    pub fn binmode(self, encoding: &str) -> Self {
        self.with("binmode", encoding)
    }

    /// Expects this exit code.
    pub fn status(self, code: u8) -> Self {
        self.with("status", code)
    }

    /// Expects the program to be killed by this signal, given by name or
    /// number, and to dump core or not.
    pub fn killed_by(self, signal: impl Into<Value>, iscore: bool) -> Self {
        self.with("status", Value::table([("signal", signal.into()), ("iscore", iscore.into())]))
    }

    /// Treats any exit code other than 0 as 1.
    pub fn munge_status(self) -> Self {
        self.with("munge_status", true)
    }

    /// Expects this standard output.
    pub fn stdout(self, expected: impl Into<Matcher>) -> Self {
        self.with("stdout", expected.into().0)
    }

    /// Expects this standard error.
    pub fn stderr(self, expected: impl Into<Matcher>) -> Self {
        self.with("stderr", expected.into().0)
    }

    /// Asserts the status alone, and leaves the streams for the caller to read.
    pub fn want_fh(self) -> Self {
        self.with("want_fh", true)
    }

    /// Gives the program no variables but those set with [`env`](Self::env).
    pub fn clear_env(self) -> Self {
        self.with("clear_env", true)
    }

    /// Reads both outputs as stdout, in their true order.
    pub fn merge(self) -> Self {
        self.with("merge", true)
    }

    /// Runs the program on a pseudo-terminal, which is read as stdout.
    pub fn pty(self) -> Self {
        self.with("pty", true)
    }

    /// Keeps the [terminal](Self::pty) from showing the input.
    pub fn no_echo(self) -> Self {
        self.with("echo", false)
    }

    /// Expects the [terminal](Self::pty) to show this when the program has ended.
    pub fn screen(self, expected: impl Into<Matcher>) -> Self {
        self.with("screen", expected.into().0)
    }

    /// First copies this folder, which is relative to the test file, into the scratch folder.
    pub fn fixture(self, folder: &str) -> Self {
        self.with("fixture", folder)
    }

    /// Expects the scratch folder to be like this one, which is relative to the test file.
    pub fn tree(self, expected: &str) -> Self {
        self.with("tree", expected)
    }

    /// The same for a folder within the scratch folder, which may have `extra` files or not.
    pub fn tree_at(self, path: &str, expected: &str, extra: bool) -> Self {
        let keys = [("dir", Value::from(expected)), ("path", path.into()), ("extra", extra.into())];
        self.with("tree", Value::table(keys))
    }

    /// Lets `[NAME]` in a snapshot stand for a match of this regex.
    pub fn redact(self, name: &str, regex: &str) -> Self {
        self.with_entry("redact", name, regex.into())
    }

    /// Skips the command unless the machine has one of these as its `os`, or all of them as a
    /// `program` or in its `env`.
    pub fn requires<'a>(self, kind: &str, names: impl IntoIterator<Item = &'a str>) -> Self {
        self.with_entry("requires", kind, Value::list(names))
    }

    /// Reads stdout as TAP, and reports it as a subtest.
    pub fn tap(self) -> Self {
        self.with("tap", true)
    }

    /// Expects the program to leave this file in the scratch folder.
    pub fn file(mut self, path: &str, expected: impl Into<Matcher>) -> Self {
        self.files.insert(path.into(), expected.into().0);
        self
    }

    /// Expects the program to leave nothing at this path.
    pub fn no_file(self, path: &str) -> Self {
        self.file(path, Matcher::of("exists", false))
    }

    /// Adds a step: waits for output that is [`Matcher::contains`] or [`Matcher::regex`].
    pub fn expect(self, output: Matcher) -> Self {
        self.step("expect", output.0)
    }

    /// Adds a step: waits until the [terminal](Self::pty) shows this.
    pub fn expect_screen(self, expected: impl Into<Matcher>) -> Self {
        self.step("screen", expected.into().0)
    }

    /// Adds a step: writes to the program's input.
    pub fn send(self, input: impl Into<Value>) -> Self {
        self.step("send", input)
    }

    /// Adds a step: ends the program's input.
    pub fn close_stdin(self) -> Self {
        self.step("close", true)
    }

    /// Adds a step: sends the program a signal, given by name or number.
    pub fn signal(self, signal: impl Into<Value>) -> Self {
        self.step("signal", signal)
    }

    /// Takes the steps, and leaves the program running until the file ends.
    ///
    /// ```no_run
    /// # use provebox_sdk::{Matcher, command};
    /// # fn test() -> provebox_sdk::Result {
    /// let server = command(["./server"]).expect(Matcher::contains("ready")).start()?;
    /// server.resume().signal("TERM").killed_by("TERM", false).run()?;
    /// # Ok(()) }
    /// ```
    #[track_caller]
    pub fn start(self) -> Result<Process> {
        let mut result = self.with("background", true).call()?;
        Ok(Process {
            id: result.require("process")?.into_value(),
            ok: result.flag("ok")?,
            stdout: stream(result.require("stdout")?),
            stderr: stream(result.require("stderr")?),
        })
    }

    /// Runs the command and asserts its status, stdout and stderr.
    ///
    /// # Errors
    ///
    /// If an option is wrong, the program cannot start, or its time runs out.
    #[track_caller]
    pub fn run(self) -> Result<Output> {
        let mut result = self.call()?;
        Ok(Output {
            ok: result.flag("ok")?,
            status: Status::parse(result.require("status")?)?,
            stdout: stream(result.require("stdout")?),
            stderr: stream(result.require("stderr")?),
        })
    }

    #[track_caller]
    fn call(self) -> Result<Table> {
        let Self { mut options, env, files, steps } = self;
        options.extend((!env.is_empty()).then(|| ("env".into(), env.into())));
        options.extend([("files".into(), files.into()), ("steps".into(), steps.into())]);
        Arg::new(tools::call("command", options.into())?).open_table()
    }

    fn step(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.steps.push(Value::table([(key, value)]));
        self
    }

    fn with_entry(mut self, key: &str, name: &str, value: Value) -> Self {
        if let Value::Table(table) =
            self.options.entry(key.into()).or_insert(Value::Table([].into()))
        {
            table.insert(name.into(), value);
        }
        self
    }

    fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.options.insert(key.into(), value.into());
        self
    }
}

fn word(word: impl AsRef<OsStr>) -> Value {
    word.as_ref().as_encoded_bytes().into()
}

fn stream(arg: Arg) -> Vec<u8> {
    match arg.into_value() {
        Value::Text(text) => text.into_bytes(),
        Value::Bytes(bytes) => bytes,
        _ => Vec::new(),
    }
}

/// A program in the background.
#[derive(Clone, Debug)]
pub struct Process {
    id: Value,
    /// Whether every step held. If not, the program has been stopped.
    pub ok: bool,
    /// What the steps have read of its standard output.
    pub stdout: Vec<u8>,
    /// What they have read of its standard error.
    pub stderr: Vec<u8>,
}

impl Process {
    /// Goes on with it: add steps, then [`Command::start`] again, or [`Command::run`] to its end.
    pub fn resume(&self) -> Command {
        Command::default().with("process", self.id.clone())
    }
}

/// What a command did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// Whether all its assertions held.
    pub ok: bool,
    /// How it ended.
    pub status: Status,
    /// Its standard output; as UTF-8, if `binmode` could decode it.
    pub stdout: Vec<u8>,
    /// Its standard error, likewise.
    pub stderr: Vec<u8>,
}

/// What a stream must hold. Text and bytes convert to an exact match.
#[derive(Clone, Debug)]
pub struct Matcher(Value);

impl Matcher {
    /// Anything at all.
    pub fn any() -> Self {
        Self::of("any", true)
    }

    /// A match of this regular expression, anywhere.
    pub fn regex(pattern: &str) -> Self {
        Self::of("regex", pattern)
    }

    /// This text, anywhere.
    pub fn contains(text: &str) -> Self {
        Self::of("contains", text)
    }

    /// Exactly the bytes of a file, relative to the test file.
    pub fn file(path: &str) -> Self {
        Self::of("file", path)
    }

    /// JSON that has the same data as this JSON text.
    pub fn json(json: &str) -> Self {
        Self::of("json", json)
    }

    /// Text with placeholders and wildcards.
    pub fn snapshot(text: &str) -> Self {
        Self::of("snapshot", text)
    }

    /// The snapshot in a file, relative to the test file.
    pub fn snapshot_file(path: &str) -> Self {
        Self::of("snapshot", Value::table([("file", path)]))
    }

    /// Lets the lines of a snapshot come in any order.
    #[must_use]
    pub fn unordered(self) -> Self {
        self.and("unordered")
    }

    /// Takes colours and other escape sequences out of the output first.
    #[must_use]
    pub fn strip_ansi(self) -> Self {
        self.and("strip_ansi")
    }

    fn and(mut self, flag: &str) -> Self {
        if let Value::Table(keys) = &mut self.0 {
            keys.insert(flag.into(), true.into());
        }
        self
    }

    fn of(key: &str, value: impl Into<Value>) -> Self {
        Self(Value::table([(key, value)]))
    }
}

/// Anything that the matcher does not match.
impl std::ops::Not for Matcher {
    type Output = Self;

    fn not(self) -> Self {
        Self::of("not", self.0)
    }
}

impl<T: Into<Value>> From<T> for Matcher {
    fn from(exactly: T) -> Self {
        Self::of("equals", exactly)
    }
}
