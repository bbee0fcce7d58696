//! `[programs]`, and `--coverage`.

use super::sh;
use crate::harness::{PASSING, Project};

fn crate_with(main: &str) -> Project {
    let manifest = "[package]\nname = 'hello'\nversion = '0.1.0'\nedition = '2021'\n[workspace]";
    let project = Project::new().file("Cargo.toml", manifest).file("src/main.rs", main);
    let project = project.file("provebox.toml", "programs.hi = { cargo = 'hello' }");
    project.file("t/a.test.toml", "[[test]]\nargs = ['hi']\nstdout = 'hi'")
}

/// Runs a script with the Rust toolchain that builds these tests.
fn with_cargo(project: &Project, script: &str) -> crate::harness::Ran {
    let tools = std::path::Path::new(env!("CARGO")).parent().unwrap().display();
    project.sh(&format!("export PATH={tools}:$PATH CARGO_TARGET_DIR=../outside/built; {script}"))
}

#[test]
fn a_named_program_comes_first_for_every_kind_of_test() {
    let project =
        Project::toml("[[test]]\nargs = ['ls']\nstdout = 'mine'\nrequires.program = 'far'");
    let project = project.file("provebox.toml", "[programs]\nls = 'bin/x'\nfar = '@OUTSIDE@/y'");
    let project = project
        .script("bin/x", "#!/bin/sh\nprintf mine")
        .script("../outside/y", "#!/bin/sh\necho ok");
    let project = project.file("b.t", "  $ far\n  ok\n").file("c.t", "#!/bin/sh\necho 1..1; far");
    for flags in ["", "--sandbox landlock", "--trust", "--allow-env PATH"] {
        project.provebox(&format!("run . {flags}")).exits(0).has("3 files, 5 assertions");
    }
    project.provebox("run a.test.toml --only-programs ls").exits(0);
    project
        .provebox("run . --untrusted")
        .exits(2)
        .has("provebox.toml:3: `programs.far` is outside");
}

#[test]
fn a_strangers_program_cannot_pass_for_an_allowed_one() {
    let project =
        Project::toml("[[test]]\nargs = ['true']").file("provebox.toml", "programs.true = 'x'");
    let project = project.script("x", "#!/bin/sh\nexit 1");
    project.tap("--untrusted").exits(1);
    project.tap("--untrusted --only-programs true").exits(0);
}

#[test]
fn a_program_that_cannot_be_had_stops_the_run() {
    for (line, message) in [
        ("a = 'gone'", "No such file"),
        ("a = 'a.test.toml'", "is not an executable file"),
        ("a = {}", "must be a path, or { cargo = NAME }"),
        ("'a/b' = 'x'", "is not a name that a program in PATH can have"),
    ] {
        let project = Project::toml(PASSING).file("provebox.toml", &format!("[programs]\n{line}"));
        project.tap("").exits(2).has("provebox.toml:2").has(message);
    }
}

#[test]
fn cargo_builds_a_program_wherever_it_likes_but_not_a_strangers() {
    let project = crate_with(r#"fn main() { print!("hi") }"#);
    with_cargo(&project, "provebox run --untrusted").exits(2).has("--untrusted refuses");
    with_cargo(&project, "provebox list").exits(0);
    assert_eq!(project.list("../outside"), [""; 0]);
    with_cargo(&project, "provebox run").exits(0);

    let project = project.file("src/main.rs", "fn main() { nowhere() }");
    with_cargo(&project, "provebox run")
        .exits(2)
        .has("cannot find function `nowhere`")
        .lacks("PASS");
}

#[test]
fn each_rust_process_records_its_coverage_in_a_file_of_its_own() {
    let project =
        crate_with(r#"fn main() { print!("hi") }"#).file("t/b.t", "  $ hi; hi; echo\n  hihi\n");
    with_cargo(&project, "RUSTFLAGS=-Cinstrument-coverage provebox run --coverage cov").exits(0);
    assert_eq!(project.list("cov").iter().filter(|name| name.ends_with(".profraw")).count(), 3);
}

#[test]
fn nodes_coverage_ends_up_in_one_folder() {
    let node = "[[test]]\nargs = ['node', '-e', '1']\n";
    let others = sh("touch $COVERAGE_FILE $GOCOVERDIR/go", "");
    let project = Project::toml(&format!("isolate = true\n{}{others}", node.repeat(3)));
    project.provebox("run . --coverage ../outside/cov").exits(0);
    let names = project.list("../outside/cov");
    let count = |start| names.iter().filter(|name| name.starts_with(start)).count();
    assert_eq!(
        [count("coverage-"), count(".coverage."), count("go"), names.len()],
        [3, 1, 1, 5],
        "{names:?}"
    );
    project.provebox("run . --coverage .").exits(2).has("--coverage needs a folder of its own");
}
