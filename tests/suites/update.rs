//! `--update`

use crate::harness::Project;

/// An update must give this text, which must pass, and which a second update must leave alone.
#[track_caller]
fn updates(name: &str, before: &str, after: &str) {
    for (start, line_end) in [("", "\n"), ("\u{feff}", "\r\n")] {
        let saved = |text: &str| [start, &text.replace('\n', line_end)].concat();
        let project = Project::new().file(name, &saved(before));
        project.tap("").exits(1).has("--update");
        assert_eq!(project.read(name), saved(before));
        project.tap("--update").exits(1).has(&format!("updated {name}"));
        assert_eq!(project.read(name), saved(after));
        project.tap("--update").exits(0).lacks("updated");
    }
}

#[test]
fn toml_keeps_its_comments_and_layout() {
    let before = r#"# first
[[test]]
  args = ["echo", "é \"new\""]  # why
  stdout   = 'old'  # stays

# second
[[test]]
  args = ["sh", "-c", 'printf "a\nb\r\n"; printf "\377" >&2; exit 3'] # last
"#;
    let after = before.replace("'old'", r#""é \"new\"\n""#)
        + "  status = 3\n  stdout = \"\"\"\na\nb\\r\n\"\"\"\n  stderr = { hex = \"ff\" }\n";
    updates("a.test.toml", before, &after);
}

#[test]
fn toml_keeps_the_patterns_that_still_match() {
    let test = |keys: &str| format!("[[test]]\nargs = ['echo', 'ab']\n{keys}");
    let changes = [
        (
            "stdout = { regex = 'a', equals = 'x' }\n",
            "stdout = { regex = 'a', equals = \"ab\\n\" }\n",
        ),
        (
            "stdout = { regex = 'a', contains = 'x' }\n",
            "stdout = { regex = 'a', equals = \"ab\\n\" }\n",
        ),
        ("stdout.regex = 'x'\nname = 'n'\n", "name = 'n'\nstdout = \"ab\\n\"\n"),
        (
            "[test.stdout]\nregex = 'x'\nnot.contains = 'y'\n",
            "stdout = { not = { contains = \"y\" }, equals = \"ab\\n\" }\n",
        ),
        ("[[test.steps]]\nsend = ''\n", "stdout = \"ab\\n\"\n[[test.steps]]\nsend = ''\n"),
        ("stdout.any = true\nstatus.signal = 9\n", "status = 0\nstdout.any = true\n"),
    ];
    for (before, after) in changes {
        updates("a.test.toml", &test(before), &test(after));
    }
    updates(
        "a.test.toml",
        "test = [{ args = ['false'] }]",
        "test = [{ status = 1, args = ['false'] }]",
    );
}

#[test]
fn transcripts_keep_prose_patterns_and_unicode() {
    let command = r"  $ printf 'new\nv1\n☺\n$ a\n\tb'; false";
    let after = format!(
        "Keep.\n{command}\n  new\n  v\\d (re)\n  ☺\n  \\x24 a (esc)\n  \\tb (no-eol) (esc)\n  [1]\nThis too.\n  $ echo last\n  last\n"
    );
    updates(
        "a.t",
        &format!("Keep.\n{command}\n  v\\d (re)\n  old\nThis too.\n  $ echo last"),
        &after,
    );

    let fence =
        |output| format!("> ```console\n> $ printf 'a\\n\\n```\\n'\n{output}>\n> $ true\n> ```\n");
    updates("a.test.md", &fence("> old\n"), &fence("> a\n>\n> \\x60`` (esc)\n"));
}

#[test]
fn a_timeout_a_missing_program_and_a_todo_are_never_accepted() {
    let toml = "[[test]]\nargs = ['sh', '-c', 'echo a; sleep 600']\ntimeout = 0.2\n[[test]]\nargs = ['missing']\n\
                [[test]]\nargs = ['sh', '-c', 'missing']\n[[test]]\nargs = ['false']\ntodo = 'later'\n";
    let project = Project::toml(toml).file("b.t", "  $ missing\n");
    project.tap("--update").exits(1).points("FF").lacks("updated");
    assert_eq!([project.read("a.test.toml"), project.read("b.t")], [toml, "  $ missing\n"]);
}

#[test]
fn an_expected_file_is_written_only_where_it_is_harmless() {
    let test = |path| format!("[[test]]\nargs = ['echo', 'new']\nstdout.file = '{path}'\n");
    let project = Project::new()
        .file("t/a.test.toml", &["old.txt", "../made.txt"].map(test).concat())
        .file("t/old.txt", "old");
    project.tap("--update").exits(1);
    assert_eq!([project.read("t/old.txt"), project.read("made.txt")], ["new\n"; 2]);

    for path in ["../outside/f", "link", ".git/config", "provebox.toml", "run", "b.test.toml"] {
        let project =
            Project::toml(&test(path)).file("../outside/f", "").link("link", "../outside/f");
        let project = project
            .file(".git/config", "")
            .file("provebox.toml", "")
            .script("run", "")
            .file("b.test.toml", "");
        project.provebox("run a.test.toml --update").exits(1).has(&format!("cannot update {path}"));
        assert_eq!(project.read(path), "");
    }
}

/// An update must leave the file alone and say why, and a plain run must not recommend one.
#[track_caller]
fn declines(name: &str, text: &str, why: &str) {
    let project = Project::new().file(name, text);
    project.tap("").exits(1).lacks("--update");
    project.tap("--update").exits(1).has("--update does not accept this").has(why);
    assert_eq!(project.read(name), text);
}

#[test]
fn what_is_wrong_in_any_test_is_not_accepted() {
    for (command, why) in
        [("missing | cat", "a program is missing"), ("sh -c \"kill -SEGV \\$$\"", "a signal")]
    {
        declines("a.t", &format!("  $ {command}\n"), why);
        declines("a.test.toml", &format!("[[test]]\nargs = ['sh', '-c', '{command}']\n"), why);
    }
    let not = "[[test]]\nargs = ['echo', 'secret']\nstdout.not.contains = 'secret'\n";
    declines("a.test.toml", not, "a `not` forbids");
    declines("a.test.toml", "[[test]]\nargs = ['true']\nfiles.f = 'a'\n", "never rewritten");
}

#[test]
fn a_refusal_by_the_sandbox_is_not_accepted() {
    let project = Project::toml("[[test]]\nargs = ['cat', '@OUTSIDE@/f']\n")
        .file("b.t", "  $ cat @OUTSIDE@/f\n")
        .file("../outside/f", "");
    project.tap("--update").exits(1).has("the sandbox refused something").lacks("updated");
}

#[test]
fn nothing_is_accepted_that_may_depend_on_a_missing_program() {
    declines("a.t", "  $ missing >state\n  $ cat state\n  ready\n", "a program is missing");
    declines(
        "a.test.toml",
        "[[test]]\nargs = ['missing']\n[[test]]\nargs = ['false']\n",
        "is missing",
    );
}

#[test]
fn lines_that_may_not_be_output_are_not_replaced() {
    declines("a.t", "  $ cat <<E\n  > a\n  >\n  > E\n", "not seen to return");
    declines("a.t", "  $ true\n  >\n  > true\n", "a lone `>`");
    declines("a.t", "  $ true\n   $ true\n", "looks like a command");
    declines("a.t", "  $ printf 'a\\n\\nb\\n'\n  a\n\n  b\n", "indented lines follow");
    declines("a.test.md", "```console\n$ true\n\nProse.\n", "not closed");
    declines("a.test.md", "```console\n$ true\n\nProse.\n```sh\n```\n", "looks like a fence");
}

#[test]
fn a_pattern_stays_on_its_line_and_tmpdir_is_named() {
    let test = |lines| format!("  $ echo v2; echo $$; echo $TMPDIR/a\n{lines}");
    updates("a.t", &test("  v1\n  * (glob)\n  old\n"), &test("  v2\n  * (glob)\n  $TMPDIR/a\n"));
}

#[test]
fn a_test_is_not_made_too_big_to_load() {
    let project = Project::new().file("a.t", "  $ seq 2000\n");
    project.tap("--update --limit file-size=4KiB").exits(1).has("cannot update a.t");
    assert_eq!(project.read("a.t"), "  $ seq 2000\n");
}

#[test]
fn an_expected_file_is_written_only_if_its_tests_agree() {
    let test = |word| format!("[[test]]\nargs = ['echo', '{word}']\nstdout.file = 'new/f'\n");
    let other_spelling = test("a").replace("stdout.", "stdout.equals.");
    let project = Project::toml(&test("a")).file("b.test.toml", &other_spelling);
    project.tap("--update").exits(1).has("updated new/f");
    assert_eq!([project.read("new/f"), project.read("b.test.toml")], ["a\n", &other_spelling]);

    for (first, second) in [("b", "a"), ("a", "b"), ("b", "c")] {
        let project =
            Project::toml(&test(first)).file("b.test.toml", &test(second)).file("new/f", "a\n");
        project.tap("--update -j1").exits(1).has("needs other content");
        assert_eq!(project.read("new/f"), "a\n");
    }
}

#[test]
fn a_test_that_is_not_updated_protects_its_expected_file() {
    let test = |script| format!("[[test]]\nargs = ['sh', '-c', '{script}']\nstdout.file = 'f'\n");
    let other = |script| format!("[[test]]\nargs = ['sh', '-c', '{script}']\n");
    for tests in [
        [other("true"), test("kill -SEGV $$")],
        [other("kill -SEGV $$"), test("echo c")],
        [test("echo c"), other("missing")],
    ] {
        let project = Project::toml(&test("echo b")).file("b.test.toml", &tests.concat());
        let project = project.file("f", "a\n");
        project.tap("--update").exits(1).has("needs other content");
        assert_eq!(project.read("f"), "a\n");
    }
}
