//! What a command inherits, and what becomes of it.

use rustix::process::{Pid, Signal, kill_process};

use crate::harness::{Machine, PASSING, Project, Ran, eventually};

#[test]
fn large_streams_cannot_deadlock() {
    let project = Project::toml(
        r#"
        [[test]]
        args = ["sh", "-c", "tee /dev/stderr"]
        stdin = { file = "big" }
        stdout = { file = "big" }
        stderr = { file = "big" }
        [[test]]
        args = ["true"]
        stdin = { file = "big" }
        "#,
    );
    let big: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(3_000_000).collect();
    project.bytes("big", &big).tap("").exits(0).points("......");
}

#[test]
fn a_child_starts_with_nothing_of_the_hosts_state() {
    let project = Project::toml(
        r#"
        [[test]]
        args = ["grep", "-E", "^Sig(Blk|Ign)", "/proc/self/status"]
        stdout = { regex = '^SigBlk:\s0+\nSigIgn:\s0+$' }
        [[test]]
        args = ["ls", "/proc/self/fd"]
        stdout = "0\n1\n2\n3\n"
        [[test]]
        args = ["sh", "-c", "yes | head -1; cat"]
        stdout = "y\n"
        "#,
    );
    let run = "trap '' INT QUIT CHLD; echo typed | provebox run . --format tap 7</dev/null";
    project.sh(run).exits(0).points(".........");
}

#[test]
fn a_background_child_is_reported_and_killed() {
    let project =
        Project::toml("[[test]]\nargs = ['sh', '-c', 'sleep 600 & echo a']\nstdout = \"a\\n\"");
    project.tap("").exits(0).points("...").has("left processes running");
    assert_eq!(project.survivors(), 0);
}

#[test]
fn a_timeout_kills_the_group_and_the_file_goes_on() {
    let stubborn = r#"[[test]]
        args = ["sh", "-c", "trap '' TERM; echo $((6*7))x; sleep 600 & wait"]
        status = { signal = "KILL" }
        timeout = 2
        "#;
    let project = Project::toml(&format!("{stubborn}{PASSING}"));
    project.tap("").exits(1).points("F...").has("timeout: ").has("42x");
    assert_eq!(project.survivors(), 0);
}

#[test]
fn a_signal_stops_the_children_and_finishes_the_reports() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let project =
            Project::toml(&format!("{PASSING}[[test]]\nargs = ['sh', '-c', 'sleep 600 & wait']"));
        // provebox leaves a signal ignored if its caller does, as `nohup` does.
        let heeding = Machine { wrapper: &["env", "--default-signal"], variables: &[] };
        let project = project.file("b.test.toml", PASSING).on(heeding);
        let child = project.start("run . -j1 --format pretty --format jsonl=log");
        eventually(|| project.survivors() == 2);
        kill_process(Pid::from_child(&child), signal).unwrap();

        let status = 128 + signal.as_raw();
        let ran = Ran::end_of(child).exits(status);
        ran.has("INTERRUPTED  2 files (1 failed, 1 not run), 3 assertions");
        assert_eq!(project.survivors(), 0);
        assert!(project.list("../tmp").is_empty());
        project.provebox("replay log").exits(status).has("INTERRUPTED");
    }
}

#[test]
fn many_jobs_run_within_the_limit_on_open_files() {
    let test = "[[test]]\nargs = ['sh', '-c', 'sleep 0.2; ulimit -Sn']\nstdout = \"128\\n\"\n";
    let add = |project: Project, number| project.file(&format!("{number}.test.toml"), test);
    let project = (0..16).fold(Project::new(), add);
    for flag in ["--sandbox=auto", "--trust"] {
        let run = |limit| project.sh(&format!("ulimit {limit} 128; provebox run . -j16 {flag}"));
        run("-Sn").exits(0).has("PASSED  16 files").lacks("using -j");
        run("-n").exits(0).has("PASSED  16 files").has("using -j2; -j16 needs more open files");
    }
}
