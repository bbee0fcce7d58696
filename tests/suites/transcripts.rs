//! cram files and Markdown. How lines are matched is tested against cram, in `differential`.

use crate::harness::{Project, Ran, eventually, source};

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
fn a_command_whose_end_is_not_seen_fails() {
    let ran = cram("  $ echo don't >a\n  $ false\n  $ echo won't >b\n  $ true\n").tap("");
    ran.exits(1).points("FFF.").has("its end was never seen").has("it was not seen to run");
    cram("  $ exec >log\n  $ true\n").tap("").exits(1).points(".F");
    cram("  $ true\n").file("provebox.toml", "transcript.shell = 'sh -n'").tap("").exits(1);
}

#[test]
fn what_comes_after_the_last_command_counts() {
    let trap =
        |action: &str, expected| cram(&format!("  $ trap '{action}' EXIT\n  $ true\n{expected}"));
    trap("echo bye; exit 3", "").tap("").exits(1).points(".F").has("+ bye\n# + [3]");
    trap("echo bye", "  bye\n").tap("").exits(0);
    trap("echo bye", "  bye (no-eol)\n").tap("").exits(0);
    cram("  $ (exit 80)\n  [80]\n").tap("").exits(0).points(".");
}

#[test]
fn the_shells_settings_do_not_show_the_markers() {
    let text = "  $ set -ex; IFS=01; alias command=false\n  + IFS=01\n  + alias command=false\n\
                \x20 $ ! true\n  + true\n  [1]\n  $ set +x -v\n  + set +x -v\n  $ printf() { :; }\n  printf() { :; }\n";
    for shell in ["/bin/sh", "bash"] {
        let config = format!("transcript.shell = '{shell}'");
        cram(text).file("provebox.toml", &config).tap("").exits(0).points("....");
    }
}

#[test]
fn only_markdown_keeps_the_status_of_the_command_before() {
    let markdown = "```console\n$ (exit 3)\n[3]\n$ echo $?\n3\n```\n";
    let project = cram("  $ (exit 3)\n  [3]\n  $ echo $?\n  0\n").file("b.test.md", markdown);
    project.tap("").exits(0).points("..");
}

#[test]
fn the_script_is_in_no_command_line() {
    cram("  $ ! grep -c needle /proc/$$/cmdline\n  0\n").tap("").exits(0);
}

#[test]
fn a_pattern_matches_a_status_only_on_purpose() {
    let text = "  $ false\n  * (glob)\n  $ false\n  .* (re)\n  $ false\n  [?] (glob)\n";
    cram(text).tap("").exits(1).points("FF.");
}

#[test]
fn output_may_be_spelled_with_or_without_splitting_at_returns() {
    let command = "  $ printf 'a\\rb\\r\\n'\n";
    cram(&format!("{command}  a\\rb\\r (esc)\n{command}  a\\r (no-eol) (esc)\n  b\\r (esc)\n"))
        .tap("")
        .exits(0);
    cram("  $ printf 'a\\r\\n'\n  a\n")
        .file("provebox.toml", "transcript.dos2unix = true")
        .tap("")
        .exits(0);
}

#[test]
fn a_file_that_is_stopped_keeps_its_results_and_names_the_command() {
    for skip in ["", "  $ exit 80\n"] {
        let text = |last| format!("  $ echo got\n  wanted\n  $ true\n  $ {last}\n{skip}");
        let ran = cram(&text("yes")).tap("--limit output=1MiB");
        ran.exits(1).points("F.F").has("- wanted").has("at a.t line 4.").has("`output` limit");
    }

    let project = cram("  $ false\n  $ echo dial$((1 + 1)); sleep 600\n");
    let mut run = project.start("run a.t --format tap=out.tap");
    // A result is reported while the next command runs.
    eventually(|| {
        std::fs::read_to_string(project.path("out.tap")).is_ok_and(|tap| tap.contains("not ok 1"))
    });
    project.sh(&format!("kill -INT {}", run.id())).exits(0);
    assert!(!run.wait().unwrap().success());
    assert!(project.read("out.tap").contains("at a.t line 2."));
}

#[test]
fn each_command_has_a_timeout() {
    let project =
        cram("  $ sleep 600\n  $ true\n").file("provebox.toml", "transcript.timeout = 0.2");
    project.tap("").exits(1).points("FF").has("stopped after 0.2 s").has("not reached");
}

#[test]
fn a_skip_that_could_not_be_foreseen_leaves_the_earlier_results() {
    let project = cram("  $ code=80\n  $ exit $code\n  $ false\n");
    project.tap("").exits(0).points("...").has("ok 3 - false # skip");
}

#[test]
fn a_command_that_is_passed_over_gets_a_notice() {
    let text = "```console\n$ true\n```\n```shell-session\n$ false\n```\n";
    let ran = Project::new().file("a.test.md", text).provebox("run .");
    ran.exits(0).has("a.test.md:4").has("this fence is not run");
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
    let pages = ["docs/snapshots.md", "docs/suites.md", "docs/tutorial.md", "docs/workflow.md"];
    let mut run = Project::new().command("provebox");
    let run = run.arg("run").args(pages).env_remove("TMPDIR");
    Ran::of(run.current_dir(source(""))).exits(0).has("PASSED  4 files");
}
