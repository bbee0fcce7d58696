//! The documents of scrut.

use super::{declines, run, updates};
use crate::harness::Project;

/// Each case is the rest of its opening line, and its other lines.
fn document(cases: &[&str]) -> String {
    cases.iter().map(|case| format!("```scrut{case}\n```\n")).collect()
}

#[test]
fn a_failure_shows_the_lines_that_differ_and_the_stream_that_is_not_checked() {
    let text = document(&["\n$ seq 3; echo oh >&2; false\n\\d (re+)\nx", "\n$ true"]);
    let diff = "  \\d (re+)\n# - x\n# + [1]\n";
    run("a.scrut", &text)
        .points("F.")
        .has("a.scrut line 2")
        .has(diff)
        .has("stderr, which is not checked");
}

#[test]
fn a_shell_that_does_not_come_to_an_exit_fails_and_ends_the_document() {
    for first in ["\n$ kill -9 $$", " {timeout: 100ms}\n$ sleep 600", " {fail_fast: true}\n$ false"]
    {
        run("a.scrut", &document(&[first, "\n$ false"])).points("F.").has("# skip an earlier case");
    }
    let text = format!("---\ntotal_timeout: 200ms\n---\n{}", document(&["\n$ sleep 600"]));
    run("a.scrut", &text).exits(1).has("timeout");
}

#[test]
fn other_documents_run_around_it_and_fail_at_their_own_lines() {
    let text = format!("---\nprepend: [../.setup.md]\n---\n{}", document(&["\n$ echo $A$B\nab"]));
    let project = Project::new().file("t/a.md", &text).file(".setup.md", &document(&["\n$ B=b"]));
    project.tap("").points(".F");
    let project =
        project.file("provebox.toml", "[scrut]\nprepend = ['.first.md']\nappend = ['.last.md']");
    project.tap("").exits(1).has("cannot read .first.md");
    let project = project
        .file(".first.md", &document(&["\n$ A=a"]))
        .file(".last.md", &document(&["\n\n$ false"]));
    project.tap("--update").points("...F").has(".last.md line 3").has("in another document");
}

#[test]
fn a_detached_case_runs_on_and_gets_its_signal() {
    let server = "$ trap 'touch @OUTSIDE@/bye; exit' USR1; touch $TMPDIR/up; sleep 600 & wait";
    let first = format!(" {{detached: true, detached_kill_signal: sigusr1}}\n{server}");
    let text = document(&[&first, " {wait: {timeout: 10m, path: up}}\n$ ls $TMPDIR\nup"]);
    let project = Project::new().file("a.scrut", &text);
    project.tap("--allow-write ../outside").exits(0).has("# skip it is detached");
    assert_eq!((project.list("../outside"), project.survivors()), (vec!["bye".into()], 0));
}

#[test]
fn an_exit_code_skips_the_document() {
    run("a.scrut", &document(&["\n$ false", "\n$ exit 80"]))
        .exits(0)
        .has("SKIP a case exited with 80");
    run("a.scrut", &document(&[" {skip_document_code: 3}\n$ exit 80"])).exits(1);
}

#[test]
fn settings_may_be_lines_of_the_case_and_variables_may_be_interpolated() {
    let case = "\n% interpolated: true\n$ A=b; echo 'b b $A $N'\n$A ${A} $$A $N";
    run("a.scrut", &document(&[case])).exits(0);
    run("a.scrut", &document(&[&case.replace("A=b", "A=c")])).exits(1);
}

#[test]
fn what_scrut_would_pass_over_in_silence_is_named() {
    run("a.scrut", "```scrut\n$ true\n```\n```scrut\n$ false\n")
        .exits(1)
        .has("a.scrut:4")
        .has("not closed");
    run("a.scrut", &document(&[" {mode: jsonschema}\n$ true"]))
        .exits(1)
        .has("`jsonschema` is not supported");
    run("a.scrut", &document(&[" \n$ false", "\n$ true"])).exits(0).has("this fence is not run");
    run("a.scrut", &document(&["\n$ true\n( (re?)"]))
        .exits(1)
        .has("line 3: this is not a valid regex");
    Project::new()
        .file("a.t", "  $ false\n")
        .provebox("run --as scrut a.t")
        .exits(1)
        .has("not supported");
}

#[test]
fn an_update_keeps_the_patterns_that_match_and_reads_back() {
    let command = r"$ printf '> a\nv2\nv3\n[1]\n\tb\n```\nc'; exit 3";
    let after = format!(
        "\n{command}\n\\x3e a (escaped)\nv? (glob+)\n[1] (equal)\n\\tb (escaped)\n\\x60`` (escaped)\nc (no-eol)\n[3]"
    );
    updates(
        "a.scrut",
        &document(&[&format!("\n{command}\n[2]\nv? (glob+)\nold")]),
        &document(&[&after]),
    );
    declines("a.scrut", &document(&["\n$ nothing | cat\nold"]), "a program is missing");
    declines("a.scrut", &document(&["\n$ pwd"]), "scratch folder");
}
