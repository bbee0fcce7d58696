//! What `PROVEBOX_LOG` tells of the sandbox.

use super::attempt;
use super::machines::without_namespaces;
use crate::harness::{PASSING, Project};

const RUN: &str = "PROVEBOX_LOG=debug provebox run . --format tap -j1";

#[test]
fn it_follows_each_room_into_the_builder_and_the_keepers() {
    let project = Project::toml(&attempt("touch /tmp/trace")).file("b.test.toml", PASSING);
    let quiet = project.tap("-j1").exits(0);
    assert_eq!(quiet.stderr, "");
    let lines = [
        "chose the layers of the sandbox choice=Auto layers=[Room, Landlock, Seccomp]",
        r#"builder: mounted a path source="/machine/dev/null" at="/room/dev/null""#,
        "builder: started a keeper room=0 pid=",
        "reused a room room=0",
        "keeper 0: started a process pid=",
        "keeper 0: a process ended pid=",
        "closed a room room=0",
        "a room is not reused room=0 why=its files or terminals have changed",
        r#"keeper 1: mounted a file system kind="proc" at="/room/proc""#,
        "made a room room=1",
        "builder: a keeper ended room=1",
    ];
    let ran = project.sh(RUN).exits(0).prints(&quiet.stdout);
    for line in lines {
        assert!(ran.stderr.contains(line), "no {line:?} in:\n{}", ran.stderr);
    }
}

#[test]
fn it_says_why_a_layer_was_not_chosen() {
    let ran = Project::toml(PASSING).on(without_namespaces()).sh(RUN).exits(0);
    ran.has("there is no room why=cannot make a user namespace: ")
        .has("layers=[Landlock, Seccomp]");
    let ran = Project::toml(PASSING).sh(&format!("PROVEBOX_LANDLOCK_ABI=0 {RUN}")).exits(0);
    ran.has("there is no Landlock why=PROVEBOX_LANDLOCK_ABI is 0").has("layers=[Room, Seccomp]");
}
