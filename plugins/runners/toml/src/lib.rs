//! The runner for `*.test.toml` files, described in `docs/toml.md`.
//!
//! `suite` checks the whole file before any of it runs, so a mistake is reported even in a
//! test that is skipped or marked todo. Each `case` then runs in turn. With `isolate = true`
//! it is put in its test's notes instead, and runs in an instance that does not parse the file.

mod case;
mod files;
mod literal;
mod mistakes;
mod revision;
mod suite;
mod surprise;
mod update;

use provebox_sdk::tests::{self, Coupling, Turn};
use provebox_sdk::{Arg, Result, Value};

use case::Case;
use files::Files;
use suite::Suite;
use update::Update;

provebox_sdk::runner!(run);
provebox_sdk::isolation!(run_isolated);
provebox_sdk::options!(|options: Arg| options.table(&[]));

fn run(source: &str) {
    tests::arrange(Coupling::Shared);
    let Suite { is_isolated, files, cases } = Suite::read(source);
    if is_isolated {
        tests::isolate(files.to_notes());
    } else if !tests::is_listing() {
        write(files, source);
    }

    let mut update = Update::new(source);
    for case in &cases {
        let notes = if is_isolated { case.to_notes() } else { Value::Null };
        match case.test().notes(notes).start() {
            Turn::Now(_running) => perform(case, &mut update),
            Turn::Later => {}
            Turn::Never => update::protect_files(case, &[]),
        }
    }
    update.conclude();
}

fn run_isolated(source: &str, files: Value, case: Value) -> Result {
    write(Files::from_notes(files)?, source);
    let mut update = Update::new(source);
    perform(&Case::from_notes(case)?, &mut update);
    update.conclude();
    Ok(())
}

fn write(files: Files, source: &str) {
    files.write().unwrap_or_else(|error| mistakes::reject_key(&mistakes::parse(source), &error));
}

fn perform(case: &Case, update: &mut Update<'_>) {
    if let Some(result) = case.run() {
        update.consider(case, result);
    }
}
