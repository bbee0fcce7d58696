//! Components written with the Rust SDK.

use crate::harness::Project;

#[test]
fn the_example_test_passes() {
    Project::new().guest("test", "sort.test.wasm").tap("").exits(0).points(".......");
}

#[test]
fn the_example_tool_reports_at_its_callers_line() {
    let call = |count| format!("[[test]]\ntool = 'lines'\npath = 'f'\ncount = {count}\n");
    let project = Project::toml(&format!("files.f = \"a\\nb\\n\"\n{}{}", call(2), call(3)));
    let project = project.guest("tool", "l.wasm").file("provebox.toml", "tools.lines = 'l.wasm'");
    project.tap("").exits(1).points(".F").has("at a.test.toml line 6.");
}

#[test]
fn a_failure_and_a_panic_give_their_place_in_the_source() {
    let source = include_str!("../guests/examples/scenarios.rs");
    let place = |text| {
        let line = source.lines().position(|line| line.contains(text)).unwrap() + 1;
        format!("scenarios.rs:{line}  ")
    };
    let ran = Project::scenarios(&["site", "panic"]).provebox("run .").exits(1);
    ran.has(&place("fail(\"here\")")).has(&place("panic!(")).has("on purpose");
}

#[test]
fn follow_ups_run_latest_first_before_the_plan() {
    let tap = "ok 1 - before\nok 2 - last added\nok 3 - first added\n1..3\n";
    Project::scenarios(&["follow"]).tap("").exits(0).prints(tap);
}

#[test]
fn want_fh_asserts_the_status_alone() {
    Project::scenarios(&["streams"]).tap("").exits(0).points("...");
}

#[test]
fn a_missing_program_and_a_timeout_raise() {
    Project::scenarios(&["missing"]).tap("").exits(1).points(".").has("it is not in PATH");
    Project::scenarios(&["timeout"]).tap("").exits(1).points(".").has("timeout: `sleep 600`");
}
