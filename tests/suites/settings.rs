//! What decides which files run, and how: `[kinds]`, `exclude`, and other runners' settings.

use crate::harness::{FAILING, PASSING, Project};

#[test]
fn a_proverc_says_how_perl_tests_run() {
    let test =
        "use Test::More; use Own; use Other; ok ${^TAINT}; is qq(@ARGV), 'one two'; done_testing;";
    let project = Project::toml(PASSING).file("t/a.t", test).file("xt/b.pl", test);
    let project = project.file("lib/Own.pm", "1").file("my inc/Other.pm", "1");
    let project = project.file(
        ".proverc",
        "\u{feff}-lrT # always\r\n-I 'my inc'\r\n--ext .pl --ext .t xt :: one\r\n",
    );
    project.provebox("run --format tap :: two").exits(0).points("..");

    // It does not reach provebox's own kinds of file.
    let project = project.file(".proverc", "--exec cat --merge").file("t/a.t", "1..1\nok\n");
    project.tap("").exits(0).points("..");
    project.file(".proverc", "-l\n-j many").tap("").exits(2).has(".proverc:2").has("`many`");
}

#[test]
fn another_runners_settings_grant_nothing() {
    let project = Project::new()
        .file("a.t", "use Own; print qq(1..1\\nok\\n)")
        .file("../outside/Own.pm", "1");
    let project = project.file(".proverc", "-I @OUTSIDE@").file("b.t", "  $ test $TOKEN\n");
    let project = project.file(".cramrc", "[cram]\npreserve-env = true");
    project.sh("TOKEN=1 provebox run . --format tap").exits(1).points("FF");
    project.sh("TOKEN=1 provebox run . --allow-env TOKEN --allow-read ../outside").exits(0);
}

#[test]
fn cram_and_prysk_settings_hold_for_cram_files() {
    let cram = "    $ (echo $unset)\n    *unbound variable (glob)\n    [1]\n";
    let markdown = "```console\n$ echo $unset\n\n```\n";
    for (name, section) in [(".cramrc", "cram"), (".pryskrc", "prysk")] {
        let settings = format!(
            "[other]\nindent = 9\n[{section}]\n; ours\nShell: bash\nshell-opts = -u\nindent=4\n"
        );
        let project =
            Project::new().file(name, &settings).file("a.t", cram).file("b.test.md", markdown);
        project.tap("").exits(0).points("..");
        let project = project.file("provebox.toml", "transcript.shell = 'bash'");
        project.tap("").exits(1).points("F.");
        let wrong = project.file(name, &format!("[{section}]\nindent = four"));
        wrong.tap("").exits(1).has(&format!("{name}:2")).has("`indent` must be");
    }
}

#[test]
fn a_pattern_that_names_files_decides_their_kind() {
    let config = "[kinds]\ntranscript = ['*.md', '*.txt', 't/cli', 't/all/*']\ntap = ['*.sh']";
    let files = [
        ("t/a.md", "  $ false\n\n```console\n$ true\n```\n"),
        ("t/all/data", "not a test"),
        ("t/b.md", "```console\n$ true\n```\n"),
        ("t/c.txt", "  $ true\n"),
        ("t/cli/own.test.toml", PASSING),
        ("t/d.sh", "#!/bin/sh\necho 1..1; echo ok"),
    ];
    let add = |project: Project, (name, text)| project.file(name, text);
    let project = files.into_iter().fold(Project::new().file("provebox.toml", config), add);
    project.provebox("run --format tap").exits(1).points("F....");
    project.provebox("run t/a.md").exits(1);
}

#[test]
fn a_search_passes_over_other_checkouts_and_what_is_excluded() {
    let project =
        Project::new().file("provebox.toml", "exclude = ['t/fixtures', '*.wip.test.toml']");
    let names = ["a", "b.wip", "fixtures/c", "vendor/d", "module/deep/e"];
    let add = |project: Project, name| project.file(&format!("t/{name}.test.toml"), FAILING);
    let project = names.into_iter().fold(project, add);
    let project = project.file("t/vendor/.git/HEAD", "").file("t/module/.git", "gitdir: elsewhere");
    project.provebox("list").exits(0).prints("t/a.test.toml\n");
    let named = project.provebox("list t/fixtures t/vendor t/b.wip.test.toml").exits(0);
    named.prints("t/fixtures/c.test.toml\nt/vendor/d.test.toml\nt/b.wip.test.toml\n");
}
