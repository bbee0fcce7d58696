//! What decides the grants: flags, `provebox.toml`, and `--untrusted`.

use super::{attempt, with_secret};
use crate::harness::{PASSING, Project};

#[test]
fn the_files_table_cannot_leave_scratch() {
    for name in ["@OUTSIDE@/f", "../../../outside/f", "a/../../f"] {
        let project = Project::toml(&format!("[files]\n'{name}' = 'x'\n{PASSING}"));
        project.tap("").exits(1).has("inside the scratch folder");
        assert!(project.list("../outside").is_empty());
    }
}

#[test]
fn only_the_named_programs_start() {
    let impostor = "[[test]]\nargs = ['true']\nenv.PATH = { project = 'bin' }\n";
    let tests =
        format!("{PASSING}{impostor}[[test]]\nargs = ['bin/true']\n[[test]]\nargs = ['env']");
    let project = Project::toml(&tests).script("bin/true", "#!/bin/sh\necho impostor");
    project.tap("--only-programs true").exits(1).points("......FF").has("--only-programs");
}

#[test]
fn untrusted_ignores_what_the_project_grants_itself() {
    let project = Project::toml(&attempt("touch @OUTSIDE@/f"));
    let project = project.file("provebox.toml", "allow.write = ['@OUTSIDE@']");
    project.tap("--untrusted").exits(1);
    assert!(project.list("../outside").is_empty());
    project.tap("").exits(0);

    let project = Project::scenarios(&["nest-101"]).file("provebox.toml", "limits.nesting = 200");
    project.tap("--untrusted").exits(1).has("`nesting` limit of 100");
    project.tap("").exits(0);
}

#[test]
fn untrusted_follows_no_link_that_the_project_planted() {
    let project = with_secret(PASSING);
    project.provebox("run . --untrusted --format tap=link").exits(2).has("through a link");
    assert_eq!(project.read("../outside/secret"), "hunter2");

    let project = project.link("b.test.toml", "../outside/secret");
    project.tap("--untrusted").exits(1).points(".F").has("outside the project");
    let project = project.link("provebox.toml", "../outside/secret");
    project.tap("--untrusted").exits(2).has("outside the project");
}

#[test]
fn grants_that_leave_the_project_are_announced() {
    let config = "[allow]\nread = ['@OUTSIDE@']\nwrite = ['build']\nenv = ['CI']\nnet = true";
    let project = Project::toml(PASSING).file("provebox.toml", config);
    let outside = project.path("../outside");
    let flags = format!("--allow-read {} --allow-env CI --allow-net", outside.display());
    let line = format!("provebox: provebox.toml grants {flags}; --untrusted would ignore that\n");
    project.tap("").exits(0).has(&line);
    project.tap("-q").exits(0).lacks("grants");
    project.file("provebox.toml", "allow.write = ['build']").tap("--allow-net").lacks("grants");
}

#[test]
fn a_variable_can_ask_for_trust_and_a_flag_overrides_it() {
    let project = Project::toml(&attempt("touch @OUTSIDE@/f"));
    let run = |words| project.sh(&format!("PROVEBOX_TRUST={words}"));
    run("1 provebox run . --untrusted").exits(1);
    run("1 provebox run . --sandbox auto").exits(1);
    run("0 provebox run .").exits(1);
    run("yes provebox run .").exits(2).has("PROVEBOX_TRUST must be 1 or 0, not `yes`");
    run("1 provebox run .").exits(0);
}

#[test]
fn a_wrong_sandbox_setting_names_its_line() {
    let project = Project::toml(PASSING).file("provebox.toml", "[sandbox]\nproject = 'write'");
    project.tap("").exits(2).has("provebox.toml:2").has("\"copy\" or \"read-only\"");
}
