//! cram files and Markdown. How lines are matched is tested against cram, in `differential`.

use crate::harness::{Project, Ran, source};

fn cram(text: &str) -> Project {
    Project::new().file("a.t", text)
}

#[test]
fn one_shell_runs_the_file_in_crams_environment() {
    let text = r#"Prose.

  $ ls -A; cat; X=kept; f() { echo "$X"; }
  $ f >&2
  kept
  $ echo $TESTFILE $TESTSHELL $LC_ALL $TZ $COLUMNS; test "$PWD" = "$CRAMTMP/a.t"
  a.t /bin/sh C GMT 80
  $ head -1 "$TESTDIR/a.t"
  Prose.
"#;
    cram(text).tap("").exits(0).points("....");
    cram(&format!("\u{feff}{}", text.replace('\n', "\r\n").replace("head -1", "echo Prose. #")))
        .tap("")
        .exits(0)
        .points("....");
}

#[test]
fn a_failure_has_its_line_and_a_diff_without_the_patterns_that_match() {
    let ran = cram("\n  $ echo v1; echo new\n  v\\d (re)\n  old\n").provebox("run .").exits(1);
    ran.has("FAIL  a.t:2  echo v1; echo new")
        .has("        v\\d (re)\n      - old\n      + new\n")
        .has("provebox run a.t --update");
}

#[test]
fn nothing_passes_by_not_running() {
    cram("  $ exit 0\n  $ true\n").tap("").exits(1).points(".F").has("not reached");
    cram("  $ set -e\n  $ false\n").tap("").exits(1).points(".F");
    cram("  $ true\n\n  output of nothing\n")
        .tap("")
        .exits(1)
        .has("a.t:3: this line is indented like output");
    cram("  $ exit 80\n  $ false\n").tap("").exits(0).has("1..0 # SKIP");
    Project::new()
        .file("a.test.md", "```sh\n$ true\n```\n")
        .tap("")
        .exits(1)
        .has("no `console` fence");
}

#[test]
fn a_script_too_long_for_one_argument_runs() {
    cram(&format!("  $ : {}; cat\n  $ echo a\n  a\n", "x".repeat(200_000)))
        .tap("")
        .exits(0)
        .points("..");
}

#[test]
fn the_indent_the_shell_and_the_kind_can_be_set() {
    let project = cram("    $ a=(1 2); echo ${a[1]}\n    2\n");
    project
        .file("provebox.toml", "transcript = { indent = 4, shell = 'bash' }")
        .tap("")
        .exits(0)
        .points(".");

    let either = "print <<END;\n1..1\nok\n  $ false\nEND\n";
    cram(either).tap("").exits(1).points("F");
    cram(either).file("provebox.toml", "kinds.tap = ['*.t']").tap("").exits(0).points(".");
    let either = "use it like so;\n  $ true\n";
    cram(either).tap("").exits(1);
    cram(either).file("provebox.toml", "kinds.transcript = ['./a.t']").tap("").exits(0);
}

#[test]
fn a_readme_is_a_test() {
    let readme = "# Demo\n\n```console\n$ X=hi\n\n$ printf 'a\\n\\nb\\n'\na\n\nb\n```\n\n- ```console\n  $ echo $X\n  ho\n  ```\n";
    Project::new()
        .file("README.md", readme)
        .provebox("run README.md --format tap")
        .exits(1)
        .points("..F")
        .has("README.md line 13");
}

#[test]
fn the_manuals_own_transcripts_pass() {
    let mut run = Project::new().command("provebox");
    let run =
        run.args(["run", "README.md", "docs/suites.md", "docs/workflow.md"]).env_remove("TMPDIR");
    Ran::of(run.current_dir(source(""))).exits(0).has("PASSED  3 files");
}
