//! Event logs.

use crate::harness::{FAILING, PASSING, Project};

fn logged() -> Project {
    let project = Project::scenarios(&["facet", "nest-2"]).file("a.test.toml", PASSING);
    project.provebox("run . -j1 --format jsonl=log").exits(0);
    project
}

#[test]
fn a_replay_prints_and_exits_as_the_run_did() {
    let project = Project::scenarios(&["nest-2", "panic", "replan"]).file("a.test.toml", FAILING);
    let ran = project.tap("--format jsonl=log").exits(1);
    let replayed = project.sh("provebox replay - --format tap <log").exits(1).prints(&ran.stdout);
    assert_eq!(replayed.stderr, ran.stderr);
}

#[test]
fn unknown_facets_pass_through() {
    let facet = r#""coverage":{"lines":[1,2]}"#;
    logged().provebox("replay log --format jsonl").exits(0).has(facet);
}

#[test]
fn several_logs_merge() {
    let project = logged().file("b.test.toml", FAILING);
    project.provebox("run b.test.toml --format jsonl=other").exits(1);
    project.provebox("replay log other --format tap").exits(1).points("...F").has("\n1..4\n");
}

#[test]
fn a_log_that_is_cut_anywhere_fails() {
    let project = logged();
    let log = project.read("log");
    let line_ends = log.match_indices('\n').flat_map(|(end, _)| [end - 9, end + 1]);
    for end in line_ends.filter(|&end| end < log.len()) {
        std::fs::write(project.path("cut"), &log[..end]).unwrap();
        project.provebox("replay cut").exits(1).has("FAILED");
    }
}

#[test]
fn a_log_is_judged_by_its_events_not_its_claims() {
    let project = logged();
    let forged = project.read("log").replacen(r#""pass":true"#, r#""pass":false"#, 1);
    project.file("log", &forged).provebox("replay log").exits(1);
}

#[test]
fn a_bare_stream_is_one_files_events() {
    let events = [r#"{"assert":{"pass":1,"details":7}}"#, r#"{"plan":{"count":"1"}}"#];
    let replay = |text: &str| Project::new().file("log", text).provebox("replay log --format tap");
    replay(&events.join("\n")).exits(0).prints("ok 1 - 7\n1..1\n");
    replay(&format!("\u{feff}{}\r\n", events.join("\r\n"))).exits(0).prints("ok 1 - 7\n1..1\n");
    replay(events[0]).exits(1).has("there is no plan");
    replay(&events.join("\n{oops\n")).exits(1).points(".").has("log:2: not valid JSON");
    replay("").exits(1);
}

#[test]
fn a_newer_format_is_refused() {
    let project = Project::new().file("log", r#"{"provebox":{"kind":"new","version":99}}"#);
    project.provebox("replay log").exits(2).has("upgrade provebox");
}

/// The fixture stands for logs that users have stored. It is never regenerated.
#[test]
fn a_version_1_log_opens_whole() {
    let project = Project::new().file("log", include_str!("../fixtures/version-1.jsonl"));
    let tap = include_str!("../fixtures/version-1.tap");
    project.provebox("replay log --format tap").exits(1).prints(tap);
}
