//! The keys of a TOML test, and the `command` tool behind them.

use crate::harness::Project;

#[test]
fn a_command_makes_three_assertions() {
    let project = Project::toml(
        r#"
        command = ["perl", "-E"]
        [[test]]
        name = "echoes"
        args = ['print scalar <STDIN>; exit 42']
        stdin = "out\n"
        stdout = { regex = "^out$" }
        status = 42
        "#,
    );
    let tap = "ok 1 - echoes: status\nok 2 - echoes: stdout\nok 3 - echoes: stderr\n1..3\n";
    project.tap("").exits(0).prints(tap);
}

#[test]
fn what_is_left_out_must_be_zero_or_empty() {
    let project = Project::toml("\n[[test]]\nargs = ['sh', '-c', 'echo o; echo e >&2; exit 3']");
    let ran = project.tap("").exits(1).points("FFF").has("at a.test.toml line 2.");
    ran.has("set `status = 3`").has("set `stdout` to its text").has("set `stderr` to its text");
}

#[test]
fn arguments_never_meet_a_shell() {
    let test = r#"[[test]]
        args = ["printf", "%s|", "a;echo b", "$HOME", "*", "", "é", { hex = "ff" }]
        stdout = { hex = "613b6563686f20627c 24484f4d457c 2a7c 7c c3a97c ff7c" }"#;
    Project::toml(test).tap("").exits(0).points("...");
}

#[test]
fn every_part_of_the_status_counts() {
    let cases = [
        ("kill -TERM $$", "status = { signal = 'TERM' }", true),
        ("kill -TERM $$", "status = { signal = 15 }", true),
        ("kill -TERM $$", "status = { signal = 15, iscore = true }", false),
        ("kill -TERM $$", "status = 143", false),
        ("kill -TERM $$", "", false),
        ("exit 143", "status = { signal = 'SIGTERM' }", false),
        ("exit 7", "status = { code = 7 }", true),
        ("exit 7", "status = 1\nmunge_status = true", true),
        ("exit 0", "status = 1\nmunge_status = true", false),
        ("kill -INT $$", "status = 1\nmunge_status = true", false),
        ("kill -INT $$", "status = { signal = 'INT' }\nmunge_status = true", true),
    ];
    let tests =
        cases.map(|(sh, keys, _)| format!("[[test]]\nargs = ['sh', '-c', '{sh}']\n{keys}\n"));
    let points = cases.map(|(.., holds)| if holds { "..." } else { "F.." });
    Project::toml(&tests.concat()).tap("").exits(1).points(&points.concat());
}

#[test]
fn every_matcher_can_hold_and_fail() {
    let pairs = [
        (r#""ab\n""#, r#""ab""#),
        (r#"{ equals = "ab\n" }"#, r#"{ equals = "ab\r\n" }"#),
        ("{ regex = '^a.$' }", "{ regex = '^b' }"),
        ("{ contains = 'b' }", "{ contains = '.' }"),
        ("{ hex = '61620a' }", "{ hex = '6162' }"),
        ("{ file = 'same' }", "{ file = 'other' }"),
        ("{ not = { contains = 'c' } }", "{ not = { contains = 'a' } }"),
        ("{ any = true }", "{ not = { any = true } }"),
        ("{ contains = 'a', regex = 'b' }", "{ contains = 'a', regex = 'c' }"),
    ];
    let test = |matcher| format!("[[test]]\nargs = ['echo', 'ab']\nstdout = {matcher}\n");
    let tests = pairs.map(|(holds, fails)| test(holds) + &test(fails)).concat();
    let project = Project::new().file("t/a.test.toml", &tests);
    let project = project.file("t/same", "ab\n").file("t/other", "ab \n");
    project.tap("").exits(1).points(&"....F.".repeat(pairs.len())).has("no newline at the end");
}

#[test]
fn an_expected_file_that_is_missing_fails_even_under_not() {
    let project = Project::toml("[[test]]\nargs = ['true']\nstdout.not.file = 'gone'");
    project.tap("").exits(1).points("F").has("cannot read gone");
}

#[test]
fn bytes_stay_bytes_unless_binmode_says_otherwise() {
    let project = Project::toml(
        r#"
        [[test]]
        args = ["cat"]
        stdin = { hex = "ff00fe" }
        stdout = { hex = "ff00fe" }
        [[test]]
        args = ["cat"]
        binmode = "latin1"
        stdin = "é"
        stdout = { hex = "e9", equals = "é" }
        [[test]]
        args = ["cat"]
        stdin = { hex = "ff" }
        stdout = "\uFFFD"
        "#,
    );
    project.tap("").exits(1).points(".......F.").has("⟨FF⟩");
}

#[test]
fn files_env_and_chdir_set_the_scene() {
    let project = Project::toml(
        r#"
        [env]
        A = "file"
        B = "file"
        [files]
        "sub/f" = "x"
        [[test]]
        args = ["bin/show", "f", { project = "data" }]
        chdir = "sub"
        env = { B = "test" }
        stdout = "xdata file test"
        "#,
    );
    let show = "#!/bin/sh\ncat \"$@\"; printf ' %s' $A $B\n";
    project.script("bin/show", show).file("data", "data").tap("").exits(0).points("...");
}

#[test]
fn a_program_that_cannot_start_fails_whatever_is_expected() {
    let test =
        |program| format!("[[test]]\nargs = ['{program}']\nstatus = 127\nstderr.any = true\n");
    let tests = ["no-such-program", "./data", "./crlf", "true"].map(test).concat();
    let project = Project::toml(&tests).file("data", "").script("crlf", "#!/bin/sh\r\n");
    let ran = project.tap("").exits(1).points("FFFF..");
    ran.has("`no-such-program`: it is not in PATH").has("not an executable file").has("ends in CR");
}

#[test]
fn todo_forgives_and_skip_does_not_run() {
    let project = Project::toml(
        "[[test]]\nargs = ['false']\ntodo = 'later'\n[[test]]\nargs = ['nothing']\nskip = 'not here'",
    );
    let ran = project.tap("").exits(0).points("F...");
    ran.has("not ok 1 - false: status # TODO later\n").has("ok 4 - nothing # skip not here\n");
    project.sh("prove --exec 'provebox run --format tap' a.test.toml").exits(0);
}

#[test]
fn no_name_or_reason_can_change_what_prove_reads() {
    let names = [r"x # TODO y", r"x \\# TODO y", r"x\nok 4", r"x\rok 4", r"x # SKIP", r"x\\"];
    for name in names {
        let project = Project::toml(&format!(
            "[[test]]\nname = \"{name}\"\nargs = ['false']\n[[test]]\nargs = ['x']\nskip = \"{name}\""
        ));
        let ran = project.sh("prove --exec 'provebox run --format tap' a.test.toml");
        ran.exits(1).has("Tests: 4 Failed: 1)").has("Failed test:  1\n").lacks("Parse errors");
    }
}
