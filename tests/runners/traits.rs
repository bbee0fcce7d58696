//! What a runner declares of itself. The bundled runners have no other way to get their files.

use std::fs;

use crate::harness::{PASSING, PLUGINS, Project};

/// A runner that passes, and says which file it got.
const ECHO: &str = "import { pass, requests } from 'provebox';
    export default () => pass(`got ${requests.testName()}`);";
/// Puts a runner that fails every file in the place of the two that are copied.
const DISABLED: &str = "runners.trycmd = 'broken.js'\nrunners.scrut = 'broken.js'";

/// A project whose runners `first` and `second` are copies of the bundled trycmd and scrut.
fn with_copies(config: &str) -> Project {
    let copy = |name| fs::read(PLUGINS.join(name)).unwrap();
    let broken = "// provebox-trait: endings = []\nexport default () => { throw 'not a copy'; };";
    let runners =
        format!("runners.first = 'first.wasm'\nrunners.second = 'second.wasm'\n{DISABLED}");
    Project::new()
        .bytes("first.wasm", &copy("trycmd.wasm"))
        .bytes("second.wasm", &copy("scrut.wasm"))
        .file("broken.js", broken)
        .file("provebox.toml", &format!("{runners}\n{config}"))
}

fn with_script(head: &str, config: &str) -> Project {
    Project::new().file("x.js", &format!("{head}\n{ECHO}")).file("provebox.toml", config)
}

#[test]
fn copies_of_trycmd_and_scrut_under_other_names_get_the_same_files_and_rights() {
    let writes = "```scrut\n$ touch \"$TESTDIR/made\"\n```\n";
    let project = with_copies("kinds.first = ['t/cmd']")
        .file("t/a.trycmd", "```\n$ echo a\na\n\n```\n")
        .file("t/b.scrut", writes)
        .file("t/c.md", writes)
        .file("t/prose.md", "```console\n$ false\n```\n")
        .file("t/cmd/d.toml", "bin.name = 'cat'\nargs = ['data.t']")
        .file("t/cmd/d.stdout", "not a test\n")
        .file("t/cmd/d.in/data.t", "not a test\n");
    project.provebox("list").exits(0).prints("t/a.trycmd\nt/b.scrut\nt/c.md\nt/cmd/d.toml\n");
    project.provebox("run --format tap").exits(0).points("....").lacks("skip");
    assert!(!project.path("t/made").exists());

    let project = project.file("t/a.trycmd", "```\n$ echo a\nb\n\n```\n");
    let project = project.file("t/c.md", "```scrut\n$ echo c\n```\n");
    project.provebox("run --format tap --update").exits(1).points("F.F.");
    assert_eq!(project.read("t/c.md"), "```scrut\n$ echo c\nc\n```\n");
    project.provebox("run").exits(0);
}

#[test]
fn the_project_can_replace_any_trait() {
    let config = "[runners.first]\npath = 'first.wasm'\ntraits.endings = ['.cmd']";
    let project = with_copies("").file("provebox.toml", &format!("{DISABLED}\n{config}"));
    let project = project.file("t/a.trycmd", "").file("t/b.cmd", "");
    project.provebox("list").exits(0).prints("t/b.cmd\n");
}

#[test]
fn a_script_declares_traits_in_comments_and_comes_before_the_bundled_runners() {
    let head = "// provebox-trait: endings = ['.x', '.test.toml']\n// provebox-trait: fence = 'x'";
    let project = with_script(head, "runners.x = 'x.js'").file("t/a.x", "");
    let project = project.file("t/b.md", "```x\n```\n").file("t/c.test.toml", PASSING);
    project.provebox("run -v").exits(0).has("got t/a.x").has("got t/b.md").has("got t/c.test.toml");
    let ran = project.provebox("plugin check x.js").exits(0);
    ran.has("traits     endings = [\".x\",\".test.toml\"]\n           fence = \"x\"\n");
}

#[test]
fn a_wrong_trait_is_refused_by_name() {
    for (head, keys, message) in [
        ("\n// provebox-trait: ending = []", "", "line 2 of its traits: unknown key `ending`"),
        ("  //provebox-traits: endings = []", "", "line 1 of its traits"),
        ("// provebox-trait: endings = [", "", "line 1 of its traits"),
        ("// provebox-trait: endings = ['x']", "", "`endings[0]` must be the end of a file's name"),
        ("", "traits.fenc = 'a'", ":4: unknown key `runners.x.traits.fenc`; did you mean `fence`?"),
        ("", "traits.folder_endings = ['.a/b']", ":4: `runners.x.traits.folder_endings[0]` must"),
        ("", "binary = true\ntraits.binary = true", ":4: `runners.x.binary` repeats"),
    ] {
        let config = format!("[runners.x]\npath = 'x.js'\nfiles = ['*.x']\n{keys}");
        with_script(head, &config).file("a.x", "").tap("").exits(2).has(message);
    }
}

/// Else its files would not be found, and the rest of the suite would pass.
#[test]
fn a_runner_that_cannot_say_which_files_it_takes_stops_the_run() {
    let pinned = format!("{{ path = 'x.js', sha256 = '{}' }}", "0".repeat(64));
    for (runner, flags, why) in [
        ("'gone.wasm'", "", "No such file"),
        ("'empty.wasm'", "", "not a WebAssembly component"),
        (&pinned, "", "not the pinned"),
        ("'@OUTSIDE@/x.js'", "--untrusted", "--untrusted drops it"),
    ] {
        let project = with_script("", &format!("runners.x = {runner}")).file("empty.wasm", "");
        let project = project.file("../outside/x.js", ECHO).file("a.test.toml", PASSING);
        project.tap(flags).exits(2).has(":1: `runners.x` cannot say which files it takes").has(why);
    }
}

#[test]
fn a_runner_that_gets_no_file_is_named_unless_one_is_given_to_it() {
    let project = with_script("", "runners.x = 'x.js'").file("a.test.toml", PASSING);
    project.tap("").exits(0).has("the runner `x` gets no file");
    project.provebox("run --as x a.test.toml").exits(0).lacks("gets no file");
}
