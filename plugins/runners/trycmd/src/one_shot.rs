//! Reading a TOML case, which has one command. As under trycmd, unknown keys are ignored.

use std::time::Duration;

use provebox_sdk::sequence::Mistake;
use provebox_sdk::{Arg, Document, Error, Result, SyntaxError, Table, Value, places};
use shlex::Shlex;

use crate::case::{Case, Command, Environment, Expected, Program, Status, file_name, sibling};
use crate::folders::Wanted;
use crate::options::variables;

pub fn parse(source: &str) -> Result<Case, Mistake> {
    let syntax = |SyntaxError { line, message }| Mistake { line, why: message };
    let document = Document::parse(source).map_err(syntax)?;
    let line = document.line(["args"]).max(document.line(["bin"]));
    case(Arg::new(document.value().map_err(syntax)?), line)
        .map_err(|error| Mistake::new(document.line(&error.path), error))
}

fn case(arg: Arg, line: u32) -> Result<Case> {
    let mut keys = arg.open_table()?;
    let is_binary = keys.flag("binary")?;
    let stdin = content(&mut keys, "stdin", is_binary)?;
    let mut expected = |stream| -> Result<_> {
        Ok(content(&mut keys, stream, is_binary)?.map(|mut expected| {
            if expected.file.is_some() && !is_binary {
                expected.content.iter_mut().filter(|it| **it == b'\\').for_each(|it| *it = b'/');
            }
            expected
        }))
    };
    let command = Command {
        line,
        expected: [expected("stdout")?, expected("stderr")?],
        program: keys.read("bin", program)?.unwrap_or_default(),
        args: keys.read("args", args)?.unwrap_or_default(),
        env: keys.read("env", environment)?.unwrap_or_default(),
        stdin: stdin.map(|it| it.content).unwrap_or_default(),
        merges: keys.flag("stderr-to-stdout")?,
        is_binary,
        timeout: keys.read("timeout", duration)?,
        status: keys.read("status", status)?.unwrap_or_default(),
        fenced: None,
    };
    Ok(Case { commands: vec![command], folders: keys.read("fs", folders)?.unwrap_or_default() })
}

/// The text of a key, or else the file beside the case that has its name as extension.
fn content(keys: &mut Table, key: &str, is_binary: bool) -> Result<Option<Expected>> {
    if let Some(text) = keys.text(key)? {
        return Ok(Some(Expected { content: text.into(), file: None }));
    }
    let Some(path) = sibling(key) else { return Ok(None) };
    let name = file_name(&path);
    let content = places::read(&path)
        .map_err(|error| Error::failed(format!("cannot read {name}: {error}")))?;
    if !is_binary && str::from_utf8(&content).is_err() {
        return Err(Error::failed(format!("{name} is not UTF-8, so it needs `binary = true`")));
    }
    Ok(Some(Expected { content, file: Some(path) }))
}

fn program(arg: Arg) -> Result<Program> {
    if *arg.value() == Value::from("ignore") {
        return Ok(Program::Ignored);
    }
    let mut keys = arg.table(&["name", "path"])?;
    match (keys.text("name")?, keys.text("path")?) {
        (Some(name), None) => Ok(Program::Name(name)),
        (None, Some(path)) => Ok(Program::Path(path)),
        _ => Err(keys.invalid("must have either `name` or `path`")),
    }
}

fn args(arg: Arg) -> Result<Vec<String>> {
    match arg.value() {
        Value::Text(line) => Ok(Shlex::new(line).collect()),
        _ => arg.texts(),
    }
}

fn environment(arg: Arg) -> Result<Environment> {
    let mut keys = arg.open_table()?;
    Ok(Environment {
        is_cleared: keys.read("inherit", |arg| arg.bool())? == Some(false),
        removed: keys.read("remove", Arg::texts)?.unwrap_or_default(),
        added: variables(keys.entries("add")?)?,
    })
}

fn duration(arg: Arg) -> Result<Duration> {
    humantime::parse_duration(arg.text()?)
        .map_err(|why| arg.invalid(format!("must be a time such as \"1m 30s\": {why}")))
}

fn status(arg: Arg) -> Result<Status> {
    let wrong = arg.invalid(format!("must be {{ code = N }}, {}", Status::WORDS));
    match arg.value() {
        Value::Text(word) => Status::named(word).ok_or(wrong),
        Value::Table(_) => {
            arg.table(&["code"])?.require("code")?.integer(i32::MIN..=i32::MAX).map(Status::Code)
        }
        _ => Err(wrong),
    }
}

fn folders(arg: Arg) -> Result<Wanted> {
    let mut keys = arg.open_table()?;
    Ok(Wanted {
        base: keys.text("base")?,
        cwd: keys.text("cwd")?,
        sandbox: keys.read("sandbox", |arg| arg.bool())?,
    })
}
