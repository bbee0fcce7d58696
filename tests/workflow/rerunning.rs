//! Retries, the stored logs and what they feed, and `--watch`.

use std::io::{BufRead, BufReader};

use rustix::process::{Pid, Signal, kill_process};

use super::{lettered, letters};
use crate::harness::{FAILING, PASSING, Project, Ran, eventually};

#[test]
fn a_pass_on_retry_is_flaky_and_keeps_its_failure() {
    let third_time = "[[test]]\nname = 'lucky'\nargs = ['sh', '-c', 'echo >>@OUTSIDE@/n; test $(wc -l <@OUTSIDE@/n) = 3']";
    let run = "--allow-write ../outside --format pretty=out --retries";
    let project = Project::toml(third_time);
    project.tap(&format!("{run} 2")).exits(0).points("...");
    assert!(
        ["FLAKY", "lucky: status", "got exit code 1"]
            .iter()
            .all(|text| project.read("out").contains(text))
    );
    project.provebox("replay --format junit").exits(0).has("<flakyFailure");
    Project::toml(third_time).tap(&format!("{run} 1")).exits(1).points("F..");
}

#[test]
fn failed_remembers_each_files_latest_run() {
    let project = lettered("a").file("t/b.test.toml", FAILING).file("t/c.test.toml", FAILING);
    project.tap("--failed").exits(2).has("needs an earlier run");
    project.tap("").exits(1);
    project.provebox("run t/a.test.toml").exits(0);
    assert_eq!(letters(&project.tap("--failed").exits(1)), "bc");

    let project = project.file("t/b.test.toml", PASSING).file("t/c.test.toml", PASSING);
    project.tap("--failed").exits(0).points("..");
    project.tap("--failed").exits(0).points("").has("none of these files failed");
}

#[test]
fn failed_forgets_a_file_only_when_all_of_it_has_passed() {
    let both = format!("{PASSING}name = 'good'\n{FAILING}");
    let project = lettered("b").file("t/a.test.toml", &both).file("t/c.test.toml", FAILING);
    project.tap("-j1 --fail-fast").exits(1);
    project.tap("--filter good").exits(0);
    project.sh("for run in $(seq 21); do provebox run t/b.test.toml; done").exits(0);
    // One failed long ago, and the other never got its turn.
    project.tap("--failed").exits(1).points("FF").has("t/a.test.toml").has("t/c.test.toml");
}

#[test]
fn failed_takes_over_what_only_the_logs_know() {
    for damage in ["rm .provebox/failed.json", "echo '{' >.provebox/failed.json"] {
        let project = Project::toml(&format!("{PASSING}name = 'good'\n{FAILING}"));
        project.tap("").exits(1);
        project.sh(damage).exits(0);
        project.tap("--filter good").exits(0);
        project.tap("--failed").exits(1);
    }
}

#[test]
fn watch_is_not_set_off_by_what_its_own_run_writes() {
    let test = "  $ cd $TESTDIR; echo >>count; mktemp log.XXXXXX >/dev/null\n";
    let project = Project::new().file("a.t", test).file("count", "");
    let mut child = project.start("run . --watch --allow-write .");
    let mut told = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    // It waits only once it has decided that there is no cause to run again.
    assert!(told.any(|line| line.contains("count changed during the run")));
    assert_eq!(project.read("count"), "\n\n");

    let project = project.file("a.t", "  $ true\n");
    assert_eq!(told.filter(|line| line.contains("waiting for changes")).take(2).count(), 2);
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert_eq!(Ran::end_of(child).stdout.matches("PASSED").count(), 3);
    assert_eq!(project.read("count"), "\n\n");
}

#[test]
fn the_slowest_files_start_first() {
    let project = lettered("abcde");
    project.tap("-j1 --format jsonl=log").exits(0);
    let slowed = |line: &str| match line.contains("file_end") {
        true => line.replace("\"seconds\":0", "\"seconds\":1"),
        false => line.into(),
    };
    // The stored log now says that the last file took a second longer.
    let log = project.read("log");
    let (before, last) = log.split_at(log.find("t/e.test.toml").unwrap());
    let stored = [before, &last.lines().map(slowed).collect::<Vec<_>>().join("\n")].concat();
    let project = project.file(".provebox/run-9.jsonl", &stored);
    let ran = project.provebox("run -j2 --format jsonl").exits(0);

    let lines =
        ran.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let mut starts: Vec<_> = lines
        .map(|line| line["provebox"].clone())
        .filter(|at| at["kind"] == "file_start")
        .collect();
    starts.sort_by(|a, b| a["stamp"].as_f64().partial_cmp(&b["stamp"].as_f64()).unwrap());
    assert!(starts[..2].iter().any(|start| start["name"] == "t/e.test.toml"), "{starts:?}");
}

#[test]
fn the_log_survives_sigkill_and_hides_from_git() {
    let project = lettered("a").file("t/b.test.toml", "[[test]]\nargs = ['sleep', '600']");
    let mut child = project.start("run -j1");
    eventually(|| project.provebox("replay").stdout.contains("PASS  t/a.test.toml"));
    child.kill().unwrap();
    child.wait().unwrap();
    project.provebox("replay").exits(1).has("PASS  t/a.test.toml").has("cut short");
    project
        .sh("git init -q && git status --short --untracked-files=all")
        .exits(0)
        .lacks(".provebox");
}

#[test]
fn old_logs_go_and_a_project_that_cannot_hold_any_still_runs() {
    let project = (0..30).fold(lettered("a"), |project, age| {
        project.file(&format!(".provebox/run-0{age}.jsonl"), "")
    });
    project
        .file(".provebox/mine", "")
        .sh("provebox run && ls .provebox | grep -vc failed.json")
        .exits(0)
        .has("\n21\n");

    lettered("a").file(".provebox", "").tap("").exits(0);
    let project = lettered("a").link(".provebox", "../outside");
    project.tap("").exits(0);
    assert!(project.list("../outside").is_empty());
}

#[test]
fn watch_reruns_for_a_change_but_not_for_what_is_ignored() {
    let named = |name: &str| format!("{PASSING}name = '{name}'");
    let project = Project::toml(&named("first")).file(".gitignore", "ignored\n");
    let mut child = project.start("run . --watch --format tap --format junit=report.xml");
    let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
    let mut wait = || assert!(messages.next().unwrap().unwrap().contains("waiting for changes"));

    wait();
    let project = project.file("ignored", "").file(".hidden", "");
    std::thread::sleep(std::time::Duration::from_secs(1));
    let _project = project.file("a.test.toml", &named("second"));
    wait();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    Ran::end_of(child).exits(130).points("......").has("first").has("second");
}
