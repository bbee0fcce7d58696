//! Fixtures, and trees of expected files.

use std::os::unix::fs::PermissionsExt;

use super::{sh, updates};
use crate::harness::Project;

#[test]
fn a_fixture_keeps_its_modes_and_links_and_is_not_changed() {
    let script = "./tool && readlink d/link && stat -c %a secret d && cat own && rm -r d secret";
    let test = sh(script, r#"stdout = "../secret\n600\n750\nfrom files""#);
    for top in ["", "isolate = true"] {
        let project =
            Project::toml(&format!("{top}\nfixture = 'in'\nfiles.own = 'from files'\n{test}"));
        let project =
            project.script("in/tool", "#!/bin/sh").file("in/secret", "").file("in/d/x", "");
        project.sh("ln -s ../secret in/d/link; ln -s secret in/own").exits(0);
        project.sh("chmod 600 in/secret; chmod 750 in/d; provebox run a.test.toml").exits(0);
        assert_eq!(project.read("in/secret"), "");
    }
}

#[test]
fn a_tests_own_fixture_replaces_what_is_there_and_follows_no_link() {
    let tests = [
        sh("ln -s @OUTSIDE@ d; echo old >f", ""),
        sh("cat f d/x; test ! -L d", "fixture = 'in'\nstdout = 'fx'"),
    ];
    let project = Project::toml(&tests.concat()).file("in/f", "f").file("in/d/x", "x");
    project.tap("--allow-write ../outside").exits(0);
    assert_eq!(project.list("../outside"), [""; 0]);
}

#[test]
fn a_fixture_that_is_missing_or_leads_out_is_refused() {
    for target in ["../a.test.toml", "/etc/passwd", "x/../.."] {
        let project =
            Project::toml(&format!("\nfixture = 'in'\n{}", sh("true", ""))).file("in/f", "");
        let ran = project
            .sh(&format!("ln -s {target} in/link; provebox run ."))
            .exits(1)
            .has("a.test.toml:2");
        ran.has(&format!("link: it is a link to {target}, which may lead out"));
    }
    for folder in ["gone", "@OUTSIDE@"] {
        let project = Project::toml(&sh("true", &format!("fixture = '{folder}'")));
        project.tap("").exits(1).has("a.test.toml:3").has("`fixture` must be a folder");
    }
    let project = Project::toml(&sh("true", "fixture = 'in'")).file("in/f", "");
    project.sh("mkfifo in/pipe; provebox run .").exits(1).has("pipe: it is a named pipe");
}

#[test]
fn a_tree_lists_what_is_missing_extra_and_different() {
    let script = "echo new >text; touch tool stray $HOME/h $TMPDIR/t; ln -s b link; mkfifo pipe; \
        mkdir empty; echo id $$ in $PWD >same";
    let project =
        Project::toml(&sh(script, "tree = 'out'")).file("out/text", "old\n").file("out/d/gone", "");
    let project = project
        .script("out/tool", "")
        .link("out/link", "a")
        .file("out/same", "id [..] in [SCRATCH]\n");
    let ran = project.provebox("run .").exits(1).has("4 assertions (1 failed)");
    let is_summary =
        |line: &&str| ["missing:", "extra:", "different:"].iter().any(|it| line.starts_with(it));
    let summary: Vec<_> = ran.stdout.lines().map(str::trim).filter(is_summary).collect();
    let expected = [
        "missing: d/",
        "missing: d/gone",
        "extra: pipe, a named pipe",
        "extra: stray",
        "different: link",
        "different: text",
        "different: tool is a plain file, not an executable file",
    ];
    assert_eq!(summary, expected, "{}", ran.stdout);
    ran.has("- old").has("+ new");
}

#[test]
fn a_tree_can_be_a_part_of_the_folder_and_allow_extra_files() {
    let test =
        |keys| sh("mkdir -p d; touch d/a d/b c", &format!("tree = {{ dir = 'out', {keys} }}"));
    let tests = ["path = 'd', extra = true", "path = 'd'", "path = 'gone', extra = true"].map(test);
    Project::toml(&tests.concat()).file("out/a", "").tap("").points(".......F...F");
    Project::toml(&sh("true", "tree = 'gone'"))
        .tap("")
        .points("...F")
        .has("cannot read the expected folder");
}

#[test]
fn a_plain_copy_of_a_folder_is_its_tree() {
    let project = Project::toml(&sh("true", "fixture = 'in'\ntree = 'in'"));
    project.file("in/a", "[DEFAULT]\r\n[[]x[.]\n").bytes("in/b", b"\xff\0").tap("").exits(0);
}

#[test]
fn update_writes_a_tree_and_says_what_it_removes() {
    let script = r"mkdir -p d was-file; pwd >d/.new; echo $$ b >kept; printf '\377' >tool; chmod +x tool; \
        ln -s ../kept d/link; touch was-file/x was-link was-folder";
    let project = Project::toml(&sh(script, "tree = 'out'"))
        .file("out/old/deep/file", "")
        .file("out/was-file", "");
    let project = project
        .script("out/kept", "[..] b\n")
        .file("out/was-folder/y", "")
        .file("precious", "mine");
    let project = project.link("out/was-link", "../precious").link("out/gone-link", "../precious");
    project.tap("--update").exits(1).has("removed out/old/deep/file").has("updated out/d/.new");
    project.tap("").exits(0);
    assert_eq!(project.list("out"), ["d", "kept", "tool", "was-file", "was-folder", "was-link"]);
    assert_eq!(
        ["out/d/.new", "out/kept", "precious"].map(|it| project.read(it)),
        ["[SCRATCH]\n", "[..] b\n", "mine"]
    );
    let is_executable =
        |name| project.path(name).metadata().unwrap().permissions().mode() & 0o100 != 0;
    assert_eq!([is_executable("out/tool"), is_executable("out/kept")], [true, false]);
}

#[test]
fn update_creates_a_tree_even_an_empty_one() {
    updates(&Project::toml(
        &[sh("true", "tree = 'a/empty'"), sh("touch x", "tree = 'a/full'")].concat(),
    ));
}

#[test]
fn update_leaves_alone_a_folder_that_is_not_plainly_a_tree() {
    for (script, keys, why) in [
        ("true", "tree = '.'", "it holds the test, or is the project"),
        ("true", "tree = '../outside'", "it is outside the project"),
        ("true", "tree = '.hidden'", "it is hidden"),
        ("true", "tree = 'linked'", "it is a link"),
        ("true", "tree = 'tests'", "a test or the configuration"),
        ("mkdir .git; touch .git/config", "tree = 'data'", "part of a git repository"),
        ("ln -s /etc/passwd x", "tree = 'data'", "may lead out"),
        ("rm keep", "fixture = 'data'\ntree = 'data'", "its tree is its fixture too"),
    ] {
        let folders = [".", "../outside", ".hidden", "tests", "data"];
        let project = folders
            .iter()
            .fold(Project::toml(&sh(script, keys)), |it, dir| it.file(&format!("{dir}/keep"), ""));
        let project = project.link("linked", "data").file("tests/b.t", "");
        project.provebox("run a.test.toml --update --allow-read ../outside").exits(1).has(why);
        assert!(folders.iter().all(|dir| project.path(dir).join("keep").exists()), "{keys}");
    }
}

#[test]
fn a_tree_is_not_changed_under_another_test_that_needs_it() {
    for other in [
        "tree = 'out'",
        "tree = 'out'\nrequires.os = 'windows'",
        "stdin.file = 'out/a'",
        "tree = { dir = 'out', extra = true }",
    ] {
        let tests = [sh("touch a", other), sh("rm -f a", "tree = 'out'")];
        let project = Project::toml(&tests.concat()).file("out/a", "");
        project.tap("--update").exits(1).has("needs other content there");
        assert!(project.path("out/a").exists(), "{other}");
    }
}
