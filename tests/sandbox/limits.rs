//! Each limit, obeyed and broken. `formatter-timeout` is with the formatters, and
//! `disk` and `processes` are with the room.

use super::attempt;
use crate::harness::{PASSING, Project};

/// Breaking the limit must fail that file alone, keep its results, and say how to raise it.
#[track_caller]
fn check(setting: &str, obeys: &str, breaks: &str) {
    let (name, _) = setting.split_once('=').unwrap();
    let project = Project::scenarios(&[breaks, obeys]);
    let files = format!("{breaks}.test.wasm {obeys}.test.wasm");
    let ran = project.provebox(&format!("run {files} -j1 --format tap --limit {setting}"));
    let ran = ran.exits(1).points("F.").has(&format!("{breaks}.test.wasm\n    ok 1 - before"));
    ran.has(&format!("`{name}` limit")).has(&format!("--limit {name}="));
}

#[test]
fn memory() {
    check("memory=32MiB", "allocate-16", "allocate-32");
}

#[test]
fn memory_covers_what_the_host_keeps() {
    check("memory=32MiB", "stream-100000", "flood");
}

#[test]
fn cpu() {
    check("cpu=0.5", "sleep-700", "spin");
}

#[test]
fn file_timeout_reaches_a_sleeping_guest() {
    // The first run compiles the component, which the limit would cover too.
    Project::scenarios(&["sleep-1"]).tap("").exits(0);
    check("file-timeout=3", "sleep-1", "sleep-600000");
}

#[test]
fn file_timeout_stops_a_command() {
    // The first run compiles the plugins, which the limit would cover too.
    Project::toml(PASSING).tap("").exits(0);
    let project = Project::toml(&attempt("touch @OUTSIDE@/started; sleep 600"));
    let ran = project.tap("--limit file-timeout=5 --allow-write ../outside");
    ran.exits(1).has("`file-timeout` limit");
    assert_eq!(project.list("../outside"), ["started"]);
    assert_eq!(project.survivors(), 0);
}

#[test]
fn output_of_a_guest() {
    check("output=1MiB", "print-100", "print-1025");
}

#[test]
fn output_of_a_command() {
    let test =
        |bytes| format!("[[test]]\nargs = ['head', '-c{bytes}', '/dev/zero']\nstdout.any = true\n");
    let project = Project::toml(&[test(65536), test(65537)].concat());
    project.tap("--limit output=64KiB").exits(1).points("...").has("--limit output=128KiB");
    Project::toml("[[test]]\nargs = ['yes']").tap("").exits(1).has("`output` limit of 64MiB");
}

#[test]
fn a_report_shows_an_excerpt_of_huge_output() {
    let test = |keys| {
        format!(
            "[[test]]\nargs = ['sh', '-c', 'seq 500000; head -c 999999 /dev/zero >&2']\n{keys}\n"
        )
    };
    let project = Project::toml(&["", "stdout = '1'\nstderr.contains = 'x'"].map(test).concat());
    let ran = project.provebox("run .").exits(1).has("500000 lines");
    assert!(ran.stdout.len() < 10_000);
}

#[test]
fn nesting() {
    check("nesting=10", "nest-10", "nest-11");
    check("nesting=10", "deep-10", "deep-1000000");
    check("nesting=400", "nest-400", "nest-401");
}

#[test]
fn handles() {
    check("handles=50", "handles-30", "handles-51");
}

#[test]
fn event_size() {
    check("event-size=10KiB", "event-8000", "event-10240");
}

#[test]
fn file_size() {
    let project = Project::toml(&format!("{PASSING}#")).file("b.test.toml", PASSING);
    let ran = project.tap(&format!("--limit file-size={}", PASSING.len()));
    ran.exits(1).points("F.").has("--limit file-size=");
}

#[test]
fn component_size() {
    let project = Project::scenarios(&["sleep"]).bytes("a.test.wasm", &vec![0; 4 << 20]);
    project.tap("--limit component-size=3MiB").exits(1).points("F.").has("component-size=6MiB");
}
