//! Choosing among the layers, and saying what is missing.

use super::attempt;
use super::machines::{
    landlock_1_alone, with_call_answered, without_any_layer, without_namespaces,
};
use crate::harness::{Machine, PASSING, Project};

#[test]
fn without_user_namespaces_landlock_takes_over() {
    let project = Project::toml(&attempt("! touch @OUTSIDE@/f")).on(without_namespaces());
    project.provebox("run . --format jsonl").exits(0).has(r#""sandbox":["landlock","seccomp"]"#);
    project.tap("--sandbox room").exits(2).prints("").has("there is no room");
    let doctor = project.provebox("doctor").exits(0).has("no   room").has("yes  Landlock");
    doctor.has("sudo sysctl -w user.max_user_namespaces=");
}

#[test]
fn a_gap_is_told_in_one_line_and_untrusted_refuses_it() {
    let project = Project::toml(PASSING).on(landlock_1_alone());
    let line = "provebox: on this system a test could signal your other processes; see `provebox doctor`\n";
    assert_eq!(project.tap("").exits(0).stderr, line);
    project.tap("--untrusted").exits(2).prints("").has("signal your other processes");
}

#[test]
fn a_room_makes_up_for_any_landlock() {
    for variables in [&[("PROVEBOX_LANDLOCK_ABI", "0")], &[("PROVEBOX_LANDLOCK_ABI", "1")]] {
        let project = Project::toml(&attempt("mkdir a b && touch a/f && ln a/f b/f"));
        let project = project.on(Machine { wrapper: &[], variables });
        let ran = project.provebox("run . --untrusted --format jsonl").exits(0);
        assert_eq!(ran.has(r#""sandbox":["room","seccomp"]"#).stderr, "");
    }
}

#[test]
fn with_no_layer_it_refuses_and_names_the_ways_on() {
    let project = Project::toml(PASSING).on(without_any_layer());
    project.tap("").exits(2).prints("").has("--trust").has("`provebox doctor`");
    project.provebox("doctor").exits(1).has("no   Landlock").has("only with --trust");
    project.tap("--trust").exits(0);
}

#[test]
fn a_kernel_without_landlock_is_found_out_by_trying() {
    with_call_answered(libc::SYS_landlock_create_ruleset, Vec::new(), libc::ENOSYS, || {
        let project = Project::toml(PASSING);
        project.tap("--sandbox landlock").exits(2).has("there is no Landlock");
        project.tap("").exits(0);
    });
}

#[test]
fn the_log_records_the_layers_and_a_replay_keeps_them() {
    let project = Project::toml(PASSING);
    for (flags, layers) in [("", r#"["room","landlock","seccomp"]"#), ("--trust", "[]")] {
        project.tap(flags).exits(0);
        project.provebox("replay --format jsonl").exits(0).has(&format!(r#""sandbox":{layers}"#));
    }
}

#[test]
fn a_wrong_choice_of_layers_is_refused() {
    let run = Project::toml(PASSING).sh("PROVEBOX_SANDBOX=jail provebox run .");
    run.exits(2).has("PROVEBOX_SANDBOX must be auto, room or landlock, not `jail`");
}
