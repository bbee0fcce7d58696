//! Which files run, and how they run together.

use crate::harness::{FAILING, PASSING, Project, Ran, source};

#[test]
fn tests_are_found_in_the_usual_folders_or_the_configured_ones() {
    let names = ["t/b.test.toml", "t/a/c.test.toml", "tests/d.test.toml", "t/data.toml"];
    let passed_over = ["t/.x/e.test.toml", "t/node_modules/f.test.toml", "more/g.test.toml"];
    let files = names.iter().chain(&passed_over);
    let project = files.fold(Project::new(), |project, name| project.file(name, PASSING));
    project.provebox("list").exits(0).prints("t/a/c.test.toml\nt/b.test.toml\ntests/d.test.toml\n");
    project.provebox("list tests tests/d.test.toml").prints("tests/d.test.toml\n");

    let project = project.file("provebox.toml", "paths = ['more']");
    project.sh("cd t/a && provebox list").exits(0).prints("more/g.test.toml\n");
}

#[test]
fn finding_nothing_to_run_is_an_error() {
    let project = Project::new().file("t/notes.txt", "");
    project.provebox("run").exits(2).has("no test found");
    project.provebox("run gone.test.toml").exits(2).has("gone.test.toml: No such file");
    project.provebox("run t/notes.txt").exits(2).has("not a test file");
    project.provebox("run --jobs 0").exits(2);
}

#[test]
fn files_run_at_once_and_are_reported_apart() {
    // Each waits for the other, so neither ends unless both run.
    let meet = |own: &str, other: &str| {
        let wait =
            format!("touch @OUTSIDE@/{own}; until test -e @OUTSIDE@/{other}; do sleep 0.01; done");
        format!("[[test]]\nname = '{own}'\nargs = ['sh', '-c', '{wait}']\ntimeout = 120")
    };
    let project = Project::toml(&meet("a", "b")).file("b.test.toml", &meet("b", "a"));
    let subtest = |name: &str, number: u8| {
        format!(
            "# Subtest: {name}.test.toml\n    ok 1 - {name}: status\n    ok 2 - {name}: stdout\n    \
             ok 3 - {name}: stderr\n    1..3\nok {number} - {name}.test.toml\n"
        )
    };
    let tap = subtest("a", 1) + &subtest("b", 2) + "1..2\n";
    project.tap("-j2 --allow-write ../outside").exits(0).prints(&tap);
}

#[test]
fn each_file_has_a_fresh_scratch_folder() {
    let test = "[[test]]\nargs = ['ls']\n[[test]]\nargs = ['touch', 'left']";
    Project::toml(test).file("b.test.toml", test).tap("-j1").exits(0).points("..");
}

#[test]
fn one_failure_fails_the_run() {
    Project::toml(FAILING).file("b.test.toml", PASSING).tap("").exits(1).points("F.");
}

#[test]
fn a_bail_out_ends_the_run() {
    let project = Project::scenarios(&["bail"]).file("z.test.toml", PASSING);
    project.tap("-j1").exits(1).points("F").has("\nBail out!  no database\n");
    project.provebox("run . -j1").exits(1).has("no database").has("1 not run");
}

#[test]
fn the_examples_pass() {
    let project = Project::new();
    let mut run = project.command("provebox");
    Ran::of(run.args(["run", "examples"]).current_dir(source(""))).exits(0).has("PASSED");
}
