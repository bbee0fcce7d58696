//! The table of runners: who gets which file, and what a runner may do.

use crate::harness::{PASSING, Project, guest};

/// A runner that passes, and says which file it got.
const ECHO: &str = "import { pass, requests } from 'provebox';
    export default (source) => pass(`got ${requests.testName()} ${source.trim()}`);";

fn with(config: &str) -> Project {
    Project::new().file("echo.js", ECHO).file("provebox.toml", config)
}

#[test]
fn a_runner_gets_files_by_its_patterns_by_kinds_and_by_as() {
    let config =
        "runners.echo = { path = 'echo.js', files = ['*.x', 'b.t'] }\nkinds.echo = ['t/data']";
    let project = with(config).file("t/a.x", "1").file("t/b.t", "2").file("t/data/c", "3");
    let project = project.file("t/d.test.toml", PASSING).file("t/e.txt", "5");
    project.provebox("list").prints("t/a.x\nt/b.t\nt/d.test.toml\nt/data/c\n");
    project.provebox("run -v").exits(0).has("got t/a.x 1").has("got t/b.t 2").has("got t/data/c 3");
    project.provebox("run -v --as echo t/e.txt t/d.test.toml").exits(0).has("got t/d.test.toml");
}

#[test]
fn as_can_name_a_bundled_runner_or_tap() {
    let project = Project::new().file("a", PASSING).file("b", "  $ false\n  [1]\n");
    let project = project.file("c", "#!/bin/sh\necho 1..1; echo ok");
    for words in ["toml a", "transcript b", "tap c"] {
        project.provebox(&format!("run --as {words}")).exits(0);
    }
    project.provebox("run --as tom a").exits(2).has("no runner `tom`; did you mean `toml`?");
    project.provebox("run --as toml .").exits(2).has("--as needs the names of files");
    project.provebox("run --as toml").exits(2).has("--as needs the names of files");
}

#[test]
fn the_configuration_is_never_taken_for_a_test() {
    let project = with("kinds.toml = ['*.toml']").file("a.toml", PASSING);
    project.provebox("list .").prints("a.toml\n");
}

#[test]
fn a_mistake_in_the_table_is_reported_at_its_line() {
    for (text, message) in [
        ("[runners.x]\nfiles = []", ":1: `runners.x` lacks the key `path`"),
        (
            "[runners.x]\npath = 'a'\nfile = []",
            ":3: unknown key `runners.x.file`; did you mean `files`?",
        ),
        (
            "[runners.x]\npath = 'a'\nfiles = '*.x'",
            ":3: `runners.x.files` must be a list, not a string",
        ),
        (
            "[runners.x]\npath = 'a'\nfiles = ['{']",
            ":3: `runners.x.files[0]` is not a valid pattern",
        ),
        ("[runners.x]\npath = 1", ":2: `runners.x.path` must be a string, not an integer"),
        ("[runners]\ntap = 'a.js'", ":2: `runners.tap` is the name of TAP programs"),
        ("[kinds]\ntoml = []\ntomll = []", ":3: unknown key `kinds.tomll`; did you mean `toml`?"),
        ("[runners.toml.options]\na = 1", ":2: unknown key `runners.toml.options.a`"),
        (
            "transcript.indent = 2\nrunners.transcript.options.indent = 4",
            ":2: `runners.transcript.options` repeats",
        ),
        ("[transcrip]", ":1: unknown key `transcrip`; did you mean `transcript`?"),
    ] {
        with(text)
            .file("a.test.toml", PASSING)
            .tap("")
            .exits(2)
            .has(&format!("provebox.toml{message}"));
    }
}

#[test]
fn a_runner_that_cannot_be_loaded_fails_its_files_only() {
    let pinned = format!("path = 'echo.js'\nsha256 = '{}'", "0".repeat(64));
    for (keys, why) in [("path = 'gone.js'", "No such file"), (&pinned, "not the pinned")] {
        let project = with(&format!("[runners.x]\nfiles = ['*.x']\noptions.a = 1\n{keys}"));
        let ran = project.file("a.x", "").file("b.test.toml", PASSING).provebox("run .").exits(1);
        ran.has("cannot load runner `x`").has(why).has("2 files (1 failed)");
    }
}

#[test]
fn a_bundled_runner_can_be_replaced_unless_the_project_is_a_strangers() {
    let project =
        with("runners.toml = 'echo.js'").file("a.test.toml", "[[test]]\nargs = ['false']");
    project.tap("").exits(0).has("got a.test.toml");
    project.tap("--untrusted").exits(1).points("F..");
}

#[test]
fn a_strangers_runner_must_be_inside_the_project() {
    let project = with("[runners.x]\npath = '@OUTSIDE@/x.js'\nfiles = ['*.x']").file("a.x", "");
    let project = project.file("../outside/x.js", ECHO);
    project.tap("").exits(0);
    project.tap("--untrusted").exits(1).has("--untrusted drops it");
    project.provebox("list --tests --untrusted .").exits(2).has("--untrusted drops it");
}

#[test]
fn only_a_foreign_runners_commands_may_write_in_the_project() {
    let script = "import { command, project } from 'provebox';
        export default () => command({ args: ['touch', project('made')] });";
    for (foreign, status) in [(false, 1), (true, 0)] {
        let project =
            with(&format!("[runners.x]\npath = 'x.js'\nfiles = ['*.x']\nforeign = {foreign}"));
        let project = project.file("x.js", script).file("a.x", "");
        project.tap("").exits(status);
        assert!(!project.path("made").exists());
    }
}

#[test]
fn a_runner_cannot_remove_or_replace_what_is_not_expected_output() {
    let script = "import { pass, requests } from 'provebox';
        export default (source) => {
          pass();
          for (const path of source.split(' ')) requests.proposeRemoval(path);
          requests.proposeFile('x.js', '');
        };";
    let targets = "link linked/file folder ../outside/file provebox.toml a.x x.js .hidden";
    let project = with("[runners.x]\npath = 'x.js'\nfiles = ['*.x']").file("x.js", script);
    let project = project.file("a.x", targets).file("folder/file", "").file("../outside/file", "");
    let project = project.file(".hidden", "").link("link", "folder/file").link("linked", "folder");
    let ran = project.provebox("run . --update").lacks("removed link").lacks("updated");
    assert_eq!(ran.stdout.matches("cannot update").count(), 9, "{}", ran.stdout);
    assert!(targets.split(' ').all(|path| project.path(path).exists()));
    assert_eq!(project.read("x.js"), script);
}

#[test]
fn plugin_check_tries_a_runner_on_awkward_files() {
    let project = with("").bytes("sums.wasm", &guest("runner"));
    for file in ["echo.js", "sums.wasm"] {
        let ran = project.provebox(&format!("plugin check {file}")).exits(0);
        ran.has("role       runner").has("ok    an empty file");
    }
    let project = project.file("loop.js", "export default (text) => { while (!text); };");
    let ran = project.provebox("plugin check loop.js --role runner --limit cpu=1").exits(1);
    ran.has("FAIL  an empty file").has("ok    a very long line");
    project.provebox("plugin check echo.js --role tool").exits(0).has("role       tool");
}

#[test]
fn exec_honours_quotes() {
    let project = Project::new().file("a.x", "");
    project.sh(r#"provebox run -e "sh -c 'echo 1..1; echo ok'" a.x"#).exits(0);
    project.sh(r#"provebox run -e "sh 'a" a.x"#).exits(2).has("a quote that is not closed");
}

#[test]
fn the_log_says_what_cut_a_file_short() {
    let js = |script: &str| format!("import * as t from 'provebox'; {script}");
    for (name, text, cause) in [
        ("a.test.js", js("t.bailOut('no');"), "bail_out"),
        ("a.test.js", js("await t.sleep(600_000);"), "timeout"),
        ("a.test.js", js("t.note('x'.repeat(1e5));"), "limit"),
        ("a.test.js", js("throw 1;"), "error"),
        ("a.test.wasm", "text".into(), "load"),
        ("a.t", "sleep 600;".into(), "timeout"),
    ] {
        let limits = "--limit file-timeout=4 --limit event-size=10KiB";
        let ran =
            Project::new().file(name, &text).provebox(&format!("run . --format jsonl {limits}"));
        ran.exits(1).has(&format!(r#""cause":"{cause}""#));
    }
}
