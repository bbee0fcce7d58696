//! `for_each`, `requires` and `include`.

use super::{sh, updates};
use crate::harness::{PASSING, Project};

const SORT: &str =
    "[[test]]\nfor_each = 'in/**/*.in'\nargs = ['sort']\nstdin.each = true\nstdout.each = '.out'\n";

#[test]
fn each_file_is_a_test_with_an_id_and_an_expected_file() {
    let project = Project::toml(SORT).file("in/b.in", "2\n1\n").file("in/x/a.1.in", "a\n");
    let project = project.file("in/.hidden.in", "").file("in/c.txt", "");
    let ids = "a.test.toml::sort (in/b.in)\na.test.toml::sort (in/x/a.1.in)\n";
    project.provebox("list --tests .").exits(0).prints(ids);
    updates(&project);
    assert_eq!([project.read("in/b.out"), project.read("in/x/a.1.out")], ["1\n2\n", "a\n"]);
    assert_eq!(project.read("a.test.toml"), SORT);
    project.provebox("run a.test.toml:1 --format tap").exits(0).points("......");
}

#[test]
fn each_can_be_a_word_a_fixture_a_tree_and_a_snapshot() {
    let text =
        "isolate = true\n[[test]]\nfor_each = '*.in'\nfixture.each = true\ntree.each = '.tree'
        args = ['sh', '-c', 'echo $0; mv a b', { each = true }]\nstdout.snapshot.each = '.out'";
    let project = Project::toml(text).file("x.in/a", "x").file("y.in/a", "y");
    updates(&project);
    assert_eq!([project.read("x.out"), project.read("y.tree/b")], ["[PROJECT]/x.in\n", "y"]);
}

#[test]
fn update_does_not_change_what_all_the_files_share() {
    let text = "[[test]]\nfor_each = '*.in'\nargs = ['cat', { each = true }]\n";
    let project = Project::toml(text).file("a.in", "a").file("b.in", "");
    project.tap("--update").exits(1).has("holds for all its files");
    assert_eq!(project.read("a.test.toml"), text);
}

#[test]
fn a_wrong_for_each_says_why() {
    for (keys, message) in [
        ("for_each = '*.none'\nstdin.each = true", "nothing beside the test file matches *.none"),
        ("for_each = '[a'\nstdin.each = true", "is not a valid pattern"),
        ("for_each = '*.toml'", "nothing in the test is `{ each = … }`"),
        ("stdin.each = 'out'\nfor_each = '*.toml'", "`stdin.each` must be true, or an extension"),
        ("stdin.each = true", "unknown key `stdin.each`"),
    ] {
        Project::toml(&sh("true", keys)).tap("").exits(1).has("a.test.toml:3").has(message);
    }
}

#[test]
fn a_test_is_skipped_only_for_what_is_really_missing() {
    for (requires, reason) in [
        ("os = ['windows', 'freebsd']", Some("it needs windows or freebsd")),
        ("program = ['sh', 'no-such']", Some("it needs the program `no-such`")),
        ("env = ['SET', 'EMPTY']", Some("it needs the variable EMPTY")),
        ("os = ['windows', 'unix'], program = 'sh', env = 'SET'", None),
        ("program = '@OUTSIDE@/hidden'", None),
    ] {
        let (line, failing) =
            (format!("requires = {{ {requires} }}"), "[[test]]\nargs = ['false']");
        for text in [format!("{failing}\n{line}"), format!("{line}\n{failing}")] {
            let project = Project::toml(&text).script("../outside/hidden", "");
            let ran = project.sh("SET=1 EMPTY= provebox run . --format tap");
            match reason {
                Some(reason) => ran.exits(0).has(&format!("ok 1 - false # skip {reason}")),
                None => ran.exits(1).points("F.."),
            };
        }
    }
    let ran = Project::toml(&sh("false", "requires.os = 'linus'")).tap("").exits(1);
    ran.has("a.test.toml:3").has("did you mean `linux`?");
}

#[test]
fn included_keys_lie_under_the_files_own() {
    let test = "[[test]]\nargs = ['echo $A $B $C; cat f g']\nstdout.snapshot = \"own two [N]\\nbeside own\"";
    let project = Project::toml(&format!(
        "include = ['c/one', 'c/two']\nenv.A = 'own'\nfiles.g = 'own'\n{test}"
    ));
    let one = "include = ['deep/three']\nenv = { A = 'one', B = 'one' }\nfiles = { f.file = 'f', g = 'one' }";
    let project = project
        .file("c/one", one)
        .file("c/f", "beside ")
        .file("c/two", "\u{feff}env.B = 'two'\r\n");
    let three = "command = ['sh', '-c']\nenv.C = '33'\nredact.N = '\\d+'";
    project.file("c/deep/three", three).tap("").exits(0).points("...");
}

#[test]
fn a_mistake_in_an_include_is_at_its_own_file_and_line() {
    for (text, message) in [
        (
            "\ninclude = ['../a.test.toml']",
            "c/common:2: `include[0]` makes a loop: a.test.toml includes c/common includes a.test.toml",
        ),
        ("\ninclude = ['gone']", "c/common:2: `include[0]` must be a file"),
        ("\ntimeout = 'soon'", "c/common:2: `timeout` must be"),
        ("\n[[test]]", "c/common:2: unknown key `test`"),
        ("\n=", "c/common:2: not valid TOML"),
    ] {
        let project =
            Project::toml(&format!("include = ['c/common']\n{PASSING}")).file("c/common", text);
        project.tap("").exits(1).has(message);
    }
}
