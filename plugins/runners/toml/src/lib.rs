//! The runner for `*.test.toml` files, described in `docs/toml.md`.
//!
//! The whole file is checked before any of it runs, so a mistake is reported
//! even in a test that is skipped or marked todo.

mod case;
mod files;
mod literal;
mod revision;
mod surprise;
mod update;

use provebox_sdk::{Arg, Document, Error, Event, Frame, Result, SyntaxError, Value, hub, places};

use case::{Case, Defaults};
use files::Files;
use update::Update;

provebox_sdk::runner!(run);

/// The most mistakes reported for one file.
const MOST_MISTAKES: usize = 20;

fn run(source: &str) {
    let document = Document::parse(source).unwrap_or_else(|error| reject_syntax(error));
    let content = document.value().unwrap_or_else(|error| reject_syntax(error));
    let mistake = |error: Error| (document.line(&error.path), error.to_string());

    let (files, defaults, tags, tests) =
        read(content).unwrap_or_else(|error| reject(vec![mistake(error)]));
    let (mut cases, mut mistakes) = (Vec::new(), Vec::new());
    for (index, test) in tests.into_iter().enumerate() {
        let path = ["test".to_owned(), index.to_string()];
        match Case::check(test.into_value(), &defaults) {
            Ok(case) => cases.push((index, document.line(&path), case)),
            Err(error) => {
                mistakes.push((document.line(path.iter().chain(&error.path)), error.to_string()));
            }
        }
        if mistakes.len() == MOST_MISTAKES {
            break;
        }
    }
    if !mistakes.is_empty() {
        reject(mistakes);
    }

    let mut update = Update::new(source, &document, cases.iter().map(|(.., case)| case));
    let (cases, others): (Vec<_>, Vec<_>) =
        cases.into_iter().partition(|(.., case)| case.is_selected(&tags));
    others.iter().for_each(|(.., case)| update::protect_files(case, &[]));
    files.write().unwrap_or_else(|error| reject(vec![mistake(error)]));
    for (index, line, case) in cases {
        if let Some(result) = case.run(frame(line)) {
            update.consider(index, &case, result, &frame(line));
        }
    }
    update.conclude();
}

/// Reads the keys at the top of the file.
fn read(content: Value) -> Result<(Files, Defaults, Vec<String>, Vec<Arg>)> {
    let mut top =
        Arg::new(content).table(&["test", "command", "timeout", "env", "files", "tags"])?;
    let tests = top.read("test", |tests| match tests.value() {
        Value::Table(_) => {
            Err(tests.invalid("must be written [[test]], with two pairs of brackets"))
        }
        _ => tests.list(),
    })?;
    let files = Files::parse(top.entries("files")?)?;
    let tags = top.read("tags", Arg::texts)?.unwrap_or_default();
    Ok((files, Defaults::check(top)?, tags, tests.unwrap_or_default()))
}

fn frame(line: u32) -> Frame {
    Frame::new(places::test_name(), line)
}

fn reject_syntax(error: SyntaxError) -> ! {
    reject(vec![(error.line, error.message)])
}

/// Fails the file, with an error for each line and message.
fn reject(mut mistakes: Vec<(u32, String)>) -> ! {
    let (line, message) = mistakes.pop().unwrap_or_default();
    for (line, message) in mistakes {
        hub::send(Event::error(message).at(frame(line)));
    }
    hub::abort(&message, Some(frame(line)))
}
