//! Choosing formatters, the calls they get, and reports that cannot be written.

use std::io::{self, Read};
use std::thread::sleep;
use std::time::Duration;

use crate::harness::{FAILING, PASSING, Project};

#[test]
fn the_flag_wins_over_the_variables() {
    let project = Project::toml(PASSING);
    let run = |setting: &str, flag: &str| {
        project.sh(&format!("{setting} provebox run . {flag}")).exits(0)
    };
    run("", "").has("PASSED");
    run("T2_FORMATTER=Test2::Formatter::TAP", "").points("...");
    run("T2_FORMATTER=+Some::Perl::Class", "").has("PASSED");
    run("T2_FORMATTER=TAP PROVEBOX_FORMAT=jsonl", "").has("run_start");
    run("PROVEBOX_FORMAT=jsonl", "--format tap").points("...");
    project.provebox("run . --format tpa").exits(2).has("did you mean `tap`?");
}

#[test]
fn a_third_party_formatter_cannot_change_the_verdict() {
    let project = Project::toml(FAILING).guest("formatter", "dots.wasm");
    project.provebox("run . --format dots.wasm --format tap=out").exits(1).prints("F.. FAILED\n");
    assert!(project.read("out").starts_with("not ok 1"));
}

#[test]
fn options_reach_the_formatter() {
    let options = |text| Project::toml(PASSING).file("provebox.toml", text).tap("");
    options("formatters.tap.options.no_numbers = true").exits(0).has("ok - true: status\n");
    options("formatters.tap.options.numbers = true").exits(2).has("unknown key `numbers`");
}

#[test]
fn a_formatter_gets_test2s_calls() {
    let calls = |act: &str| {
        let config = format!("[formatters.calls]\npath = 'f.wasm'\noptions.act = '{act}'");
        let project = Project::scenarios(&["bail", "nest-1"]).guest("rogue_formatter", "f.wasm");
        project.file("provebox.toml", &config)
    };
    let (before, end) =
        ("write 1 before\n", "write 2 level\nwrite 2 -\nfinalize Some(2) 2 0 true false\n");
    let inside = "write 1 innermost\nwrite 1 -\nfinalize Some(1) 1 0 true true\n";
    let run = "run nest-1.test.wasm --format calls";
    calls("").provebox(run).exits(0).prints(&[before, end].concat());
    calls("show-buffered").provebox(run).exits(0).prints(&[before, inside, end].concat());
    let bailed = calls("").provebox("run bail.test.wasm --format calls");
    bailed.exits(1).prints("write 1 before\nwrite 1 -\nterminate\n");
}

#[test]
fn a_report_that_cannot_be_written_is_never_a_pass() {
    let project = Project::toml(PASSING);
    project.provebox("run . --format tap=/dev/full").exits(2).has("/dev/full: No space left");
    project.provebox("run . --format tap=no/folder").exits(2).has("no/folder");
    project.sh("provebox run . >/dev/full").exits(2).has("standard output");
    project.provebox("run . --format tap=a.test.toml").exits(2).has("would overwrite");
    assert_eq!(project.read("a.test.toml"), PASSING);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let project = Project::scenarios(&["stream-4000000000"]);
    let ran = project.sh("set -o pipefail; provebox run . --format tap | head -1");
    assert_eq!(ran.exits(2).prints("ok 1 - before\n").stderr, "");
}

#[test]
fn a_slow_reader_holds_the_test_back() {
    let test = r#"
        import { note, ok, project, writeFile } from "provebox";
        for (let i = 0; i < 320; i++) note("x".repeat(100_000));
        writeFile(project("done"), "");
        ok(true);
    "#;
    let project = Project::new().file("a.test.js", test);
    let mut child = project.start("run . --format tap --allow-write .");
    let mut report = child.stdout.take().unwrap();
    report.read_exact(&mut [0]).unwrap();
    sleep(Duration::from_secs(2));
    assert!(!project.path("done").exists(), "32 MB were written with nobody reading");

    assert!(io::copy(&mut report, &mut io::sink()).unwrap() > 32_000_000);
    assert!(child.wait().unwrap().success() && project.path("done").exists());
}
