//! When the sandbox itself fails, the run says what failed, and does not pass.

use std::process::Child;

use rustix::process::{Pid, Signal, kill_process};
use seccompiler::{SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompRule};

use super::machines::with_call_answered;
use super::{attempt, children, tap_script};
use crate::harness::{BINARY, Machine, PASSING, Project, Ran, eventually};

on_machines!(
    [room, room_as_user],
    [a_keeper_killed_under_a_command, a_keeper_killed_after_the_last_command, a_killed_builder]
);

const KILLED: &str = "the keeper of the room was killed by SIGKILL";

#[test]
fn a_step_that_fails_names_itself() {
    let steps = [
        // The builder's.
        (libc::SYS_pivot_root, "cannot pivot to an empty root"),
        (libc::SYS_umount2, "cannot detach the mount at /machine"),
        // A keeper's.
        (libc::SYS_chroot, "cannot make the room the root"),
        (libc::SYS_signalfd4, "cannot watch for commands that exit"),
    ];
    for (call, step) in steps {
        with_call_answered(call, Vec::new(), libc::EIO, || {
            let message = format!("there is no room ({step}: Input/output error)");
            Project::toml(PASSING).tap("--sandbox room").exits(2).prints("").has(&message);
        });
    }
}

/// The kernel is made to skip the fork, so the keeper finds that it is not process 1.
#[test]
fn a_panic_is_reported_and_no_weaker_layer_takes_over() {
    let flag = libc::CLONE_NEWPID as u64;
    let has_flag = SeccompCmpOp::MaskedEq(flag);
    let condition = SeccompCondition::new(0, SeccompCmpArgLen::Qword, has_flag, flag).unwrap();
    with_call_answered(
        libc::SYS_clone,
        vec![SeccompRule::new(vec![condition]).unwrap()],
        0,
        || {
            // `Ran` would refuse the text of a panic.
            let output =
                Project::toml(PASSING).command(BINARY).args(["run", "."]).output().unwrap();
            let stderr = String::from_utf8_lossy(&output.stderr);
            assert_eq!(output.status.code(), Some(2), "{stderr}");
            assert!(
                stderr.contains("the keeper of the room panicked at host/sandbox/"),
                "{stderr}"
            );
            assert!(stderr.contains(": a keeper must be process 1"), "{stderr}");
        },
    );
}

fn a_keeper_killed_under_a_command(machine: Machine) {
    let files = [
        ("a.test.toml", attempt("exec sleep 600")),
        // To this test, a failure of the command is good news.
        ("a.test.toml", attempt("exec sleep 600") + "todo = 'later'\n"),
        ("a.t", tap_script("echo ok; exec sleep 600")),
    ];
    for (name, text) in files {
        let project = Project::new().file(name, &text).file("b.test.toml", PASSING).on(machine);
        let host = project.start("run . --format tap -j1");
        eventually(|| project.survivors() == 1);
        let is_busy = |keeper: &Pid| !children(*keeper).is_empty();
        let keeper = children(builder(&host)).into_iter().find(is_busy).unwrap();
        kill_process(keeper, Signal::KILL).unwrap();
        Ran::end_of(host).exits(1).points("F.").has(KILLED).lacks("Broken pipe");
    }
}

fn a_keeper_killed_after_the_last_command(machine: Machine) {
    let test = r#"
        import { command, project, readFile, writeFile } from "provebox";
        command({ args: ["true"] });
        writeFile("waiting", "");
        while (readFile(`${project()}/light`) !== "green");
    "#;
    let project = Project::new().file("a.test.js", test).file("light", "red").on(machine);
    let host = project.start("run . --format tap");
    eventually(|| project.sh("find ../tmp -name waiting").stdout.contains("waiting"));
    let [keeper] = children(builder(&host)).try_into().unwrap();
    kill_process(keeper, Signal::KILL).unwrap();
    let _project = project.file("light", "green");
    Ran::end_of(host).exits(1).points("...").has(KILLED);
}

fn a_killed_builder(machine: Machine) {
    // A TAP program needs a second room, so a spare keeper is waiting too.
    let project = Project::new().file("a.t", &tap_script("echo ok; exec sleep 600")).on(machine);
    let host = project.start("run . --format tap");
    eventually(|| project.survivors() == 1);
    kill_process(builder(&host), Signal::KILL).unwrap();
    Ran::end_of(host).exits(1).has("the builder of the rooms was killed");
}

fn builder(host: &Child) -> Pid {
    let [builder] = children(Pid::from_child(host)).try_into().unwrap();
    builder
}
