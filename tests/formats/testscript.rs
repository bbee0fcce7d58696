//! The scripts of testscript.

use super::{declines, run, updates};
use crate::harness::Project;

fn with(options: &str, script: &str) -> Project {
    Project::new().file("a.txtar", script).file("provebox.toml", options)
}

#[test]
fn the_first_failure_ends_the_script_and_shows_its_command() {
    let script = "exec echo a\n# comment\nstdout b\nexec false\n";
    run("a.txtar", script)
        .points(".F")
        .has("a.txtar line 3")
        .has("$ echo a")
        .has("no match for `b`");
    with("testscript.continue_on_error = true", script).tap("").points(".FF");
}

#[test]
fn what_is_unknown_fails_by_its_name() {
    for (script, why) in [
        ("chhome x", "there is no command `chhome`"),
        ("echo a", "write `exec echo`"),
        ("[cgo] exec true", "there is no condition `cgo`"),
        ("! mkdir a", "`mkdir` cannot follow `!`"),
        ("! stdout '(?=a)'", "not a valid regex"),
        ("exec 'a", "a quote is not closed"),
    ] {
        run("a.txtar", script).exits(1).has("a.txtar line 1").has(why);
    }
}

#[test]
fn a_skip_is_reported_and_a_script_that_checks_nothing_is_one() {
    run("a.txtar", "[!exec:nothing] skip 'no such program'\nexec false")
        .exits(0)
        .has("SKIP no such program");
    run("a.txtar", "exec true\nskip\nexec false").exits(0).points("..");
    run("a.txtar", "[net] exec false\n").exits(0).has("SKIP no line that ran checks anything");
    with("allow.net = true", "[net] exec false\n").tap("").exits(1);
}

#[test]
fn the_sandbox_cannot_make_a_negated_line_pass() {
    let hidden =
        |script| Project::new().script("../outside/x", "#!/bin/sh").file("a.txtar", script);
    hidden("! exec @OUTSIDE@/x").tap("").exits(1).has("--allow-read");
    hidden("! exists @OUTSIDE@/x").tap("").exits(1);
    with("", "! exec true").tap("--only-programs cat").exits(1).has("--only-programs");
}

#[test]
fn no_command_changes_a_file_that_tests_may_not_write_to() {
    for script in [
        "chmod 777 @OUTSIDE@/x",
        "symlink a -> @OUTSIDE@/x\nchmod 777 a",
        "symlink @OUTSIDE@/y -> x",
        "rm @OUTSIDE@/x",
    ] {
        let project = Project::new().file("../outside/x", "").file("a.txtar", script);
        for flags in ["", "--allow-read ../outside", "--sandbox landlock"] {
            project.tap(flags).exits(1);
            project.sh("test ! -x ../outside/x && ls ../outside").prints("x\n");
        }
    }
}

#[test]
fn modes_and_absolute_links_work() {
    let script = "chmod 755 d/run\ncp d/run copy\nexec ./copy\nstdout '^./copy$'\n\
        symlink link -> $WORK/d\nmkdir link/e\ncp copy link/e\nexists d/e/copy\nchmod 500 d\n\
        exists -readonly link\nrm link d\n! exists d\n-- d/run --\n#!/bin/sh\necho $0\n";
    run("a.txtar", script).exits(0).points(".....");
}

#[test]
fn background_programs_are_waited_for_and_killed() {
    let script = "exec echo a &\n! exec sleep 600 &slow&\nexec echo b &\nkill -INT slow\nwait slow\n\
        wait\ncmp stdout want\nexec sleep 600 &\n-- want --\na\nb\n";
    run("a.txtar", script).exits(0);
    run("a.txtar", "exec sleep 600 &\nkill\nwait\n").exits(1).has("line 3").has("signal 9");
    run("a.txtar", "exec false &\nexec sleep 0.2\nskip\n").exits(1);
    with("testscript.timeout = 0.1", "! exec sleep 600").tap("").exits(1).has("timeout");
}

#[test]
fn a_terminal_can_stand_beside_the_pipes() {
    let script = "ttyin typed\nexec sh -c 'read x </dev/tty; echo asked >/dev/tty; test ! -t 0 && echo $x'\n\
        stdout ^secret$\nttyout asked\n! stdout asked\n\
        ttyin -stdin typed\nexec sh -c 'test -t 0 && test ! -t 1 && cat'\nstdout secret\n-- typed --\nsecret\n";
    let project = Project::new().file("a.txtar", script);
    for flags in ["", "--sandbox landlock", "--trust"] {
        project.tap(flags).exits(0).points("......");
    }
}

#[test]
fn a_suite_brings_its_own_programs_conditions_variables_and_setup() {
    let options = "programs.greet = 'greet'\n[testscript]\nconditions = { cgo = true, short = true }\n\
        env.HOME = '$WORK/home'\nsetup = 'mkdir $HOME'\n";
    let script = "[cgo] [short] greet\nstdout script-a/home$\nexists home\n";
    let project = with(options, script).script("greet", "#!/bin/sh\necho $HOME");
    project.tap("").exits(0).points("...");
    project
        .file("provebox.toml", &format!("{options}explicit_exec = true"))
        .tap("")
        .exits(1)
        .has("`exec greet`");
}

#[test]
fn a_tool_is_a_command_that_can_check_and_change_the_state() {
    let tool = "import { is } from 'provebox';\nexport default function ({ args: [verb, ...rest], stdout, env }) {\n\
        if (verb === 'says') return void is(stdout.trim(), rest[0], 'says');\n\
        if (verb === 'later') return { defer: rest };\n\
        if (verb === 'move') return { env: { A: env.A + 'b' }, folder: 'd', stdout: 'moved' };\n\
        throw new Error('broken');\n}";
    let run = |script: &str| with("tools.my = 'my.js'", script).file("my.js", tool).tap("");
    run("mkdir d\nenv A=a\nmy move\nstdout moved\nexec echo $A\nmy says ab\n! my says c\nexists ../d").exits(0).points(".....");
    run("my says a\nexec true").exits(1).points("FF");
    run("! my says ''").exits(1).has("it was to fail");
    run("! my other").exits(1).has("broken");
    run("my later exec false\nexec true").exits(1).points(".F").has("deferred: exec false");
}

#[test]
fn an_update_rewrites_members_byte_for_byte() {
    let script = "exec printf 'a\\r\\nb\\n'\ncmp stdout one\nexec echo '-- c --'\nunquote two\ncmp stdout two\n";
    updates(
        "a.txtar",
        &format!("{script}-- one --\nold\n-- two --"),
        &format!("{script}-- one --\na\r\nb\n-- two --\n>-- c --\n"),
    );
    let windows = "exec echo a\r\ncmp stdout want\r\n-- want --\r\n";
    updates("a.txtar", &format!("{windows}a\r\n"), &format!("{windows}a\n"));
    for (lines, why) in [
        ("exec printf a", "ends in a newline"),
        ("exec echo '-- c --'", "looks like a marker"),
        ("exec pwd", "scratch folder"),
        ("! exec sh -c 'echo a; kill -SEGV $$'", "a signal"),
        ("exec echo old\ncmp stdout want\nexec echo new", "another line needs"),
        ("exec sh -c 'echo x >want; echo y'", "has changed that file"),
    ] {
        declines("a.txtar", &format!("{lines}\ncmp stdout want\n-- want --\nold\n"), why);
    }
}

#[test]
fn a_member_that_a_later_line_relies_on_is_not_updated() {
    let text = "exec echo new\ncmp stdout want\nexec echo old\ncmp stdout want\n-- want --\nold\n";
    let project = Project::new().file("a.txtar", text);
    project.tap("--update").exits(1);
    assert_eq!(project.read("a.txtar"), text);
}
