//! What users have built and stored with the release that has interface 1.1.0. The fixtures are
//! never made again.

use std::fs;

use crate::harness::{FAILING, PASSING, Project, source};

const LOG: &str = "run-1798151526.976286-5306.jsonl";

fn with_fixtures(files: &[(&str, &str)]) -> Project {
    files.iter().fold(Project::new(), |project, (fixture, name)| {
        project.bytes(name, &fs::read(source("tests/fixtures").join(fixture)).unwrap())
    })
}

#[test]
fn plugins_built_for_interface_1_1_0_still_run() {
    let config = "tools.command = 'old/command.wasm'\nrunners.toml = 'old/toml.wasm'
        runners.sums = { path = 'old/sums.wasm', files = ['*.sums'] }";
    let project = with_fixtures(&[
        ("1.1.0/command.wasm", "old/command.wasm"),
        ("1.1.0/runner.wasm", "old/sums.wasm"),
        ("1.1.0/tap.wasm", "old/tap.wasm"),
        ("1.1.0/toml.wasm", "old/toml.wasm"),
        ("1.1.0/test.wasm", "t/d.test.wasm"),
    ])
    .file("provebox.toml", config)
    .file("t/a.test.toml", &format!("isolate = true\n{PASSING}"))
    .file("t/b.test.toml", "[[test]]\nargs = ['echo', 'new']\n")
    .file("t/c.sums", "1 2 3\n2 2 5\n");
    let ran = project.provebox("run --format old/tap.wasm --update").exits(1).points(".FF.");
    ran.has("ok 1 - 1 2 3").has("not ok 2 - 2 2 5").has("sorts by value");
    project.provebox("run t/b.test.toml").exits(0);
}

#[test]
fn a_stored_log_opens_whole() {
    let log = format!(".provebox/{LOG}");
    let project = with_fixtures(&[(&format!("store-53c6395/{LOG}"), &log)]);
    let tap = include_str!("../fixtures/store-53c6395.tap");
    project.provebox("replay --format tap").exits(1).prints(tap);
}

#[test]
fn a_stored_ledger_gives_its_files_and_tests() {
    let isolated = format!("isolate = true\n{FAILING}name = 'passes'\n{PASSING}name = 'fails'");
    let project = with_fixtures(&[("store-53c6395/failed.json", ".provebox/failed.json")])
        .file("t/isolated.test.toml", &isolated)
        .file("t/passing.test.toml", FAILING)
        .file("t/transcript.t", "  $ true\n");
    let ran = project.provebox("run --failed --format tap").exits(0).points("..");
    ran.has("fails: status").has("t/transcript.t").lacks("passes");
}
