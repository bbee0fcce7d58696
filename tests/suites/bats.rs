//! Bats files that share a `setup_suite.bash`.

use crate::harness::Project;

const GREETED: &str = "@test 'greeted' { test $GREETING = hi -a -e $BATS_SUITE_TMPDIR/made; }\n";

fn suite(setup: &str, files: &[(&str, &str)]) -> Project {
    let setup =
        format!("setup_suite() {{ export GREETING=hi; touch $BATS_SUITE_TMPDIR/made; }}\n{setup}");
    let add = |project: Project, (name, text): &(&str, &str)| {
        project.file(&format!("test/{name}.bats"), text)
    };
    files.iter().fold(Project::new().file("test/setup_suite.bash", &setup), add)
}

#[test]
fn the_setup_runs_once_and_each_file_has_its_own_verdict() {
    let failing = format!("{GREETED}@test 'wrong' {{ false; }}\n");
    let files = [("a", GREETED), ("b", &failing), ("empty", ""), ("sub/c", GREETED)];
    let project = suite("teardown_suite() { echo >>@OUTSIDE@/runs; }", &files);
    let run = |flags| {
        project.provebox(&format!("run test --format tap --allow-write ../outside {flags}"))
    };
    run("").exits(1).points(".F..").has("    not ok 2 - wrong");
    assert_eq!(project.read("../outside/runs"), "\n");
    run("--failed").exits(1).points(".F");
    run("--filter sub/").exits(0).points(".");
    run("--retries 1").exits(1).points(".F..");
}

#[test]
fn no_failure_of_the_suite_is_lost_between_its_files() {
    let broken_file = format!("setup_file() {{ false; }}\n{GREETED}@test 'more' {{ true; }}\n");
    let vanishing = "@test 'gone' { kill -KILL $$; }\n";
    let cases = [
        ("setup_suite() { false; }", GREETED, "FFF"),
        ("teardown_suite() { false; }", GREETED, "..F"),
        ("", &broken_file, ".F."),
        ("", vanishing, ".F."),
    ];
    for (setup, middle, points) in cases {
        let project = suite(setup, &[("a", GREETED), ("b", middle), ("c", GREETED)]);
        project.sh("bats test").exits(1);
        project.provebox("run test --format tap").exits(1).points(points);
    }
}

#[test]
fn a_suite_that_hangs_keeps_its_results() {
    let project =
        suite("", &[("a", GREETED), ("b", "@test 'hangs' { sleep 600; }\n"), ("c", GREETED)]);
    let ran = project.provebox("run test --format tap --limit file-timeout=8");
    ran.exits(1).points(".FF").has("`file-timeout` limit");
}
