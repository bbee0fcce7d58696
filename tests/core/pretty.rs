//! The report for people.

use crate::harness::{FAILING, PASSING, Project};

#[test]
fn a_failure_says_all_that_is_needed_to_fix_it() {
    let project = Project::toml(
        r#"[[test]]
        name = "counts"
        args = ["printf", '1\n2\r\n3 \n']
        stdout = "1\n2\n3\n""#,
    );
    let failure = r"FAIL  a.test.toml:1  counts: stdout
      $ printf '1\n2\r\n3 \n'
      --- expected
      +++ got
        1
      - 2
      - 3
      + 2␍
      + 3␠
";
    let ran = project.provebox("run .").exits(1).has(failure).lacks("\x1b");
    ran.has("\nFAILED  1 file (1 failed), 3 assertions (1 failed) in ");
}

#[test]
fn verbose_shows_every_assertion_and_quiet_only_failures() {
    let project = Project::toml(PASSING).file("b.test.toml", FAILING);
    let (pass, file, failure) =
        ("a.test.toml:1  true: stdout", "PASS  a.test.toml", "false: status");
    project.provebox("run . -v").has(pass).has(file).has(failure);
    project.provebox("run .").lacks(pass).has(file).has(failure);
    project.provebox("run . -q").lacks(pass).lacks(file).has(failure).has("FAILED  2 files");
}

#[test]
fn a_terminal_gets_colour_and_progress() {
    let project = Project::toml("[[test]]\nargs = ['sleep', '1']");
    project.on_terminal("run .").exits(0).has("RUN   a.test.toml").has("\x1b[32mPASSED");
    let plain = project.sh("NO_COLOR=1 script -qec 'provebox run .' /dev/null");
    plain.exits(0).has("PASSED").lacks("\x1b[32m");
}

#[test]
fn quiet_keeps_the_advice_that_explains_a_failure() {
    let needs = "[[test]]\nargs = ['sh', '-c', 'test -n \"$WANTED\"']\n";
    let project = Project::toml(&[needs, PASSING].concat());
    project.sh("WANTED=1 provebox run . --quiet").exits(1).has("--allow-env WANTED");
}
