//! Python's digest gives the cases that JavaScript's does, which is Rust's in the engine. And
//! formatters in Python and C are told of tests and subtests as those in JavaScript are.

use std::fs;
use std::sync::LazyLock;

use super::{Language, Scaffold};
use crate::harness::{Project, source};

const IMPORTS: &str =
    "import { bailOut, diag, fail, pass, plan, skip, skipAll, subtest, test, todo }
    from 'provebox';";

fn build(language: Language, file: &str, text: &str) -> Vec<u8> {
    let scaffold = Scaffold::new("formatter", language).replace(file, text).make(&[]);
    fs::read(scaffold.path("formatter.wasm")).unwrap()
}

/// Replays a log through the three formatters, and gives the report on which they agree.
fn agreed_replay(log: &str) -> String {
    static PYTHON: LazyLock<Vec<u8>> =
        LazyLock::new(|| build(Language::Python, "formatter.py", include_str!("guests/cases.py")));
    static C: LazyLock<Vec<u8>> =
        LazyLock::new(|| build(Language::C, "formatter.c", include_str!("guests/calls.c")));

    let project = Project::new().file("log", log).file("js.js", include_str!("guests/cases.js"));
    let project = project.bytes("python.wasm", &PYTHON).bytes("c.wasm", &C);
    let replay = |formatter| project.provebox(&format!("replay log --format ./{formatter}"));
    let report = replay("js.js").has("\ndiagnostics ").stdout;
    replay("python.wasm").prints(&report);
    replay("c.wasm").prints(&calls(&report));
    report
}

/// The report on a run of a project's tests, with these further words.
fn agreed_run(project: &Project, words: &str) -> String {
    agreed_replay(&project.provebox(&format!("run . --format jsonl {words}")).stdout)
}

/// The report on a JavaScript test, whose first line is line 2.
fn agreed_script(script: &str) -> String {
    agreed_run(&Project::new().file("a.test.js", &format!("{IMPORTS}{script}")), "")
}

fn calls(report: &str) -> String {
    report.split_inclusive('\n').filter(|line| line.starts_with("> ")).collect()
}

#[track_caller]
fn assert_has(report: &str, parts: &[&str]) {
    for part in parts {
        assert!(report.contains(part), "no {part} in:\n{report:.6000}");
    }
}

#[test]
fn marks_go_to_their_hooks_and_not_to_write() {
    let report = agreed_script("test('é \"a\"', () => subtest('inner', () => fail('f')));");
    let calls = calls(&report);
    let is_shown = |line: &&str| *line != "> event 0";
    assert_eq!(
        Vec::from_iter(calls.lines().filter(is_shown)),
        ["> start é \"a\" 2", "> subtest inner", "> event 1", "> event 1", "> end é \"a\" 0 1 0"]
    );
}

#[test]
fn failures_in_subtests_are_named_by_their_path() {
    let report = agreed_script(
        "for (const buffered of [false, true]) {
            const nest = (name, body) => subtest(name, body, { buffered });
            test('t', () => nest('a', () => {
                nest('b', () => { fail('c'); diag('about c'); pass('d'); diag('about none'); });
                nest('short', () => { plan(2); pass('one'); });
                nest('throws', () => { throw new Error('oops'); });
                nest('skips', () => skipAll('not here'));
                todo('later', () => { fail('forgiven'); diag('unlisted'); });
            }));
        }",
    );
    assert_has(&report, &[r#"["failed",true,"a › b › c","","a.test.js:5","about c\n""#]);
}

#[test]
fn forgiven_tests_and_late_diagnostics() {
    let report = agreed_script(
        "diag('early');
        test('forgiven', () => { pass('a'); todo('later', () => fail('b')); diag('about b'); });
        test('skipped', () => skip('no need', 'c'));
        test('ends badly', () => fail('d'));
        diag('after the test');
        fail('loose'); diag('late'); diag('later');",
    );
    assert_has(
        &report,
        &[
            r#"test ["todo",false,"forgiven","later","#,
            r#"test ["skipped",false,"skipped","no need","#,
            r#"test ["failed",true,"loose","","a.test.js:7","late\nlater\n""#,
            r#"diagnostics "early\nafter the test\n""#,
        ],
    );
}

#[test]
fn a_file_that_fails_without_a_failed_assertion_has_a_case_that_fails() {
    for (script, case) in [
        ("test('t', () => subtest('s', () => bailOut('enough')));", r#""(bail out)","enough""#),
        ("plan(2); diag('why'); test('t', () => pass('a'));", r#"test ["error",true,"(file)""#),
        ("pass('a'); throw new Error('one\\ntwo');", r#"test ["error",true,"(error)""#),
        ("test('t', () => skipAll('not today'));", r#"test ["skipped",false,"t","not today""#),
    ] {
        assert_has(&agreed_script(script), &[case]);
    }
}

#[test]
fn the_same_is_left_out_of_what_is_too_much() {
    let report = agreed_script(
        "test('many', () => subtest('s', () => { for (let i = 0; i < 60; i++) fail(`f${i}`); }));
        test('loose', () => { for (let i = 0; i < 60; i++) fail(`g${i}`); });
        fail('a' + 'é'.repeat(2000) + 'z');
        diag('a' + '€'.repeat(9000));
        for (let i = 0; i < 2000; i++) diag(`diagnostic ${i}`);",
    );
    assert_has(&report, &["10 more inside it failed", "bytes left out", "messages left out"]);
}

#[test]
fn tap_has_its_call_sites_in_its_diagnostics() {
    let tap =
        "1..3\nnot ok 1 - a\n#   Failed test 'a'\n#   at t/a.t line 7.\nnot ok 2\nok 3 # SKIP x";
    let script = format!("#!/bin/sh\ncat <<'END'\n{tap}\nEND\n");
    let report = agreed_run(&Project::new().file("a.t", &script), "");
    assert_has(&report, &[r#""(no name)""#, r#"["skipped",false,"#]);

    let log = r#"{"assert":{"pass":0,"details":"a"}}
        {"info":[{"tag":"DIAG","debug":1,"details":"  Failed test 'a'\n  at t/a.t line 7."}]}"#;
    assert_has(&agreed_replay(log), &[r#"["failed",true,"a","","t/a.t:7""#]);
}

#[test]
fn an_isolated_test_ends_with_its_attempts() {
    let project = Project::toml("isolate = true\n[[test]]\nname = 'no'\nargs = ['false']\n");
    assert_has(&agreed_run(&project, "--retries 2"), &["> start no 2\n", "> end no 0 1 2\n"]);
}

#[test]
fn marks_that_lie_or_do_not_pair_up_hide_no_failure() {
    let counts = r#""counts":{"passed":1,"failed":0,"skipped":0,"todo":0},"seconds":1"#;
    let end =
        format!(r#"{{"provebox_mark":{{"kind":"test_end","name":"a","passed":true,{counts}}}}}"#);
    let start = r#"{"provebox_mark":{"kind":"test_start","name":"a","line":1}}"#;
    let failure = r#"{"assert":{"pass":false,"details":"f"}}"#;
    let unknown = r#"{"provebox_mark":{"kind":"of a later version","name":"a"}}"#;
    let damaged = r#"{"provebox_mark":{"kind":"test_start","name":7}}"#;
    let nested = r#"{"assert":{"pass":false,"details":"g"},"trace":{"nested":1}}"#;
    let log = [&end, start, failure, &end, unknown, damaged, start, start, nested];
    let report = agreed_replay(&log.join("\n"));
    assert_has(&report, &[r#"test ["failed",true,"a","#, "(subtest) › g"]);
}

#[test]
fn a_log_of_the_release_has_no_tests() {
    let report =
        agreed_replay(&fs::read_to_string(source("tests/fixtures/version-1.jsonl")).unwrap());
    assert!(report.contains("\nassertion ") && !report.contains("> start"), "{report}");
}

#[test]
fn the_manuals_formatter_lists_each_tests_failures() {
    let manual = fs::read_to_string(source("docs/formatters.md")).unwrap();
    let code = manual.split("```").find(|block| block.contains("class Failures")).unwrap();
    let script = "test('a', () => pass('b')); test('c', () => { fail('d'); diag('why'); });";
    let project = Project::new().file("a.test.js", &format!("{IMPORTS}{script}"));
    let project = project.file("failures.js", code.strip_prefix("js").unwrap());
    project.provebox("run . --format ./failures.js").exits(1).prints("c \n  d\nwhy\n");
}
