//! The runner for `*.test.toml` files, described in `docs/toml.md`.
//!
//! `suite` checks the whole file before any of it runs, so a mistake is reported even in a
//! test that is skipped or marked todo. Each `case` then runs in turn. With `isolate = true`
//! it is put in its test's notes instead, and runs in an instance that does not parse the file.

mod acceptance;
mod case;
mod defaults;
mod draft;
mod each;
mod files;
mod include;
mod mistakes;
mod revision;
mod suite;
mod update;

use provebox_sdk::tests::{self, Coupling, Turn};
use provebox_sdk::{Arg, Error, Fixture, Result, Value};

use case::Case;
use files::Files;
use suite::Suite;
use update::Series;

provebox_sdk::runner!(run);
provebox_sdk::traits! {
    endings = [".test.toml"],
    tools = ["command"],
}
provebox_sdk::isolation!(run_isolated);
provebox_sdk::drafting!(draft::draft);
provebox_sdk::options!(|options: Arg| options.table(&[]));

fn run(source: &str) -> Result {
    tests::arrange(Coupling::Shared);
    let Suite { is_isolated, fixture, files, cases } = Suite::read(source);
    if is_isolated {
        tests::isolate(Value::table([("fixture", fixture.into()), ("files", files.to_notes())]));
    } else if !tests::is_listing() {
        furnish(fixture, files, source);
    }

    let mut series = Series::default();
    for case in &cases {
        let notes = if is_isolated { case.to_notes() } else { Value::Null };
        match case.test().notes(notes).start() {
            Turn::Now(_running) => series.perform(case),
            Turn::Later => {}
            Turn::Never => update::protect(case),
        }
    }
    series.conclude(source)
}

fn run_isolated(source: &str, file: Value, case: Value) -> Result {
    let mut file = Arg::new(file).open_table()?;
    furnish(file.text("fixture")?, Files::from_notes(file.require("files")?.into_value())?, source);
    let case = Case::from_notes(case)?;
    let mut series = Series::default();
    series.perform(&case);
    series.conclude(source)
}

/// Fills the scratch folder.
fn furnish(fixture: Option<String>, files: Files, source: &str) {
    let copy = |folder: String| Fixture::parse(Arg::new(folder.into()))?.copy_to("");
    let copied =
        fixture.map_or(Ok(()), copy).map_err(|it| Error { path: vec!["fixture".into()], ..it });
    if let Err(error) = copied.and_then(|()| files.write()) {
        mistakes::reject_key(&mistakes::parse(source), &error);
    }
}
