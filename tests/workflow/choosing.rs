//! Which files and tests run, and in what order.

use super::{lettered, letters};
use crate::harness::{FAILING, Project};

fn tagged() -> Project {
    let tests = "tags = ['all']\n[[test]]\nname = 'one (a)'\nargs = ['true']\ntags = ['fast']\n[[test]]\nname = 'two'\nargs = ['false']";
    lettered("b").file("t/a.test.toml", tests).file("t/c.t", "  $ true\n")
}

#[test]
fn a_filter_takes_files_by_name_and_tests_by_name() {
    tagged().tap("--filter ^one").exits(0).points("...").has("one (a)");
    tagged().sh("provebox run --format tap --filter 'one (a'").exits(0).points("...");
    tagged().tap("--filter t/a").exits(1).points("...F..");
    assert_eq!(letters(&tagged().tap("--filter c.t$ --filter one").exits(0)), "ac");
}

#[test]
fn tags_take_and_leave_tests() {
    tagged().tap("--tag fast,other").exits(0).points("...");
    tagged().tap("--tag all --skip-tag fast").exits(1).points("F..");
    assert_eq!(letters(&tagged().tap("--skip-tag all").exits(0)), "bc");
}

#[test]
fn matching_nothing_is_an_error_and_a_broken_file_is_not_filtered_out() {
    tagged().tap("--filter nothing").exits(2).has("no test matches");
    tagged().tap("--tag nothing").exits(2);
    tagged().file("t/d.test.toml", "[").tap("--filter one").exits(1).points(".F");
}

#[test]
fn fail_fast_starts_nothing_after_a_failure() {
    let ran = lettered("ac").file("t/b.test.toml", FAILING).tap("-j1 --fail-fast");
    ran.exits(1).points(".F").has("\n1..3\n");
}

#[test]
fn a_shuffle_prints_the_seed_that_repeats_it() {
    let project = lettered("abcdefghijklmnop");
    let ran = project.tap("--shuffle").exits(0);
    let flag = ran.stderr.trim_end().rsplit(' ').next().unwrap();
    assert_eq!(letters(&project.tap(flag)), letters(&ran));
    assert_ne!(letters(&project.tap("--shuffle=1")), letters(&project.tap("--shuffle --seed 2")));
}

#[test]
fn a_serial_file_runs_alone() {
    // Any two that overlap would find the folder taken.
    let alone = "[[test]]\nargs = ['sh', '-c', 'mkdir @OUTSIDE@/busy && sleep 0.2 && rmdir @OUTSIDE@/busy']";
    let project = Project::new()
        .file("t/db/a.test.toml", alone)
        .file("t/db/b.test.toml", alone)
        .file("t/c.test.toml", alone);
    project
        .file("provebox.toml", "serial = ['t/db']")
        .tap("-j3 --allow-write ../outside")
        .exits(0)
        .points("...");
}
