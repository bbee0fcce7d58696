//! `echo` and `screen`.

use super::{sh, updates};
use crate::harness::Project;

#[test]
fn a_terminal_need_not_show_the_input() {
    let keys = "pty = true\necho = false\nsteps = [{ send = \"secret\\n\" }]\nstdout = \"6\\r\\n\"";
    Project::toml(&sh("read x; echo ${#x}", keys)).tap("").exits(0).points("..");
}

#[test]
fn a_screen_is_what_is_left_after_the_cursor_has_moved() {
    let script = r"printf 'a\n 10%%\r100%%\nwrong\033[2K\r\033[31mdone\033[m\033[1;1Hb'";
    let test = |screen| sh(script, &format!("pty = true\nscreen = {screen}"));
    let tests = [r#""b\n100%\ndone\n""#, "{ contains = 'wrong' }"].map(test);
    let project = Project::toml(&tests.concat());
    project.tap("").points("...F").has("screen");
    updates(&project);
}

#[test]
fn a_step_waits_for_what_a_full_screen_program_shows() {
    let script = r"printf '\033[?1049h\033[2;3Hmenu'; read key; printf '\033[?1049l'";
    let test = |shown: &str, seconds: u32| {
        let steps =
            format!(r#"[{{ screen = "{shown}", timeout = {seconds} }}, {{ send = "\n" }}]"#);
        Project::toml(&sh(script, &format!("pty = true\nscreen = ''\nsteps = {steps}")))
    };
    test(r"\n  menu\n", 60).tap("").exits(0).points("...");
    test("other", 1).tap("").exits(1).points("F").has("it did not come within 1 s");
}

#[test]
fn both_need_a_terminal() {
    for keys in ["echo = false", "screen = ''"] {
        Project::toml(&sh("true", keys)).tap("").exits(1).has("a.test.toml:3").has("needs `pty`");
    }
}
