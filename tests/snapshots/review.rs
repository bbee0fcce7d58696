//! `--review`, on a pseudo-terminal.

use super::sh;
use crate::harness::{Project, Ran};

/// Six changes: two tests of a TOML file, two commands of a transcript, and two files of a tree.
fn changed() -> Project {
    let tests = [sh("echo one; exit 1", ""), sh("echo two", ""), sh("touch new", "tree = 'out'")];
    Project::toml(&tests.concat())
        .file("b.t", "  $ echo three\n  $ echo four\n")
        .file("out/old", "")
}

/// Types each key when its question has come.
fn review(project: &Project, keys: &str) -> Ran {
    let typist = format!(
        "n=0; for key in {keys}; do n=$((n + 1)); \
         until [ $(grep -c '\\[a\\]ccept' ../outside/seen) -ge $n ]; do sleep 0.05; done; printf $key; done; \
         until [ -e ../outside/ended ]; do sleep 0.05; done"
    );
    let run = "script -qefc 'provebox run . --review --color never' ../outside/seen";
    project.sh(&format!(
        "touch ../outside/seen; ({typist}) | {{ {run}; s=$?; touch ../outside/ended; exit $s; }}"
    ))
}

#[test]
fn only_the_changes_that_are_accepted_are_made() {
    let project = changed();
    let ran =
        review(&project, "a r s xa r a").exits(1).has("a.test.toml:1\r\n").has("+ status = 1");
    ran.has("6 changes: 3 accepted, 2 rejected, 1 skipped").has("still to review: b.t:1");
    let toml = project.read("a.test.toml");
    assert!(toml.contains("status = 1\nstdout = \"one\\n\"") && !toml.contains("two\\n"), "{toml}");
    assert_eq!(project.read("b.t"), "  $ echo three\n  $ echo four\n  four\n");
    assert_eq!(project.list("out"), ["new", "old"]);
}

#[test]
fn quitting_and_an_interrupt_change_nothing_more() {
    for (key, status) in [("q", 1), (r"'\003'", 130)] {
        let project = changed();
        let before = project.read("a.test.toml");
        review(&project, key).exits(status).has("0 accepted, 0 rejected, 6 skipped");
        assert_eq!(
            (project.read("a.test.toml"), project.list("out")),
            (before, vec!["old".into()])
        );
    }
}

#[test]
fn it_needs_a_terminal() {
    changed().tap("--review").exits(2).has("--review needs a terminal");
}
