//! The files of trycmd, testscript and scrut. `differential` compares them with those programs.

mod scrut;
mod testscript;
mod trycmd;

use crate::harness::{Project, Ran};

/// Runs a project that has only this file.
fn run(name: &str, text: &str) -> Ran {
    Project::new().file(name, text).tap("")
}

/// Checks that `--update` turns a failing file into this one, which passes.
#[track_caller]
fn updates(name: &str, before: &str, after: &str) {
    let project = Project::new().file(name, before).file("provebox.toml", "kinds.trycmd = ['/*']");
    let project = if name.ends_with(".toml") { project } else { project.file("provebox.toml", "") };
    project.tap("").exits(1).has("--update");
    project.tap("--update").exits(1);
    assert_eq!(project.read(name), after);
    project.tap("").exits(0);
}

/// Checks that `--update` leaves a failing file alone, and says why.
#[track_caller]
fn declines(name: &str, text: &str, why: &str) {
    let project = Project::new().file(name, text);
    project.tap("--update").exits(1).has("--update does not accept this").has(why);
    assert_eq!(project.read(name), text);
}

#[test]
fn a_search_finds_each_kind_and_none_of_their_data() {
    let (scrut, console) = ("```scrut\n$ true\n```\n", "```console\n$ true\n```\n");
    let files = [
        ("t/a.trycmd", ""),
        ("t/a.in/data.t", ""),
        ("t/b.txtar", ""),
        ("t/c.scrut", ""),
        ("t/d.md", scrut),
        ("t/prose.md", &format!("````md\n{scrut}````\n{console}")),
        ("t/cmd/e.toml", ""),
        ("t/cmd/e.stdout", ""),
        ("t/cmd/e.out/Cargo.toml", ""),
        ("t/script/f.txt", ""),
        ("t/script/f.json", ""),
        ("provebox.toml", "[kinds]\ntrycmd = ['t/cmd']\ntestscript = ['t/script']"),
    ];
    let project =
        files.iter().fold(Project::new(), |project, (name, text)| project.file(name, text));
    let found = "t/a.trycmd\nt/b.txtar\nt/c.scrut\nt/cmd/e.toml\nt/d.md\nt/script/f.txt\n";
    project.provebox("list").exits(0).prints(found);
}

#[test]
fn a_transcript_that_shows_a_scrut_fence_stays_a_transcript() {
    let text = "```scrut\n$ true\n```\n```console\n$ false\n```\n";
    run("a.test.md", text).exits(1).has("not ok 1 - false");
    run("a.md", text).exits(0).has("use --as transcript");
}

#[test]
fn each_case_has_an_id() {
    let project = Project::new()
        .file("t/a.trycmd", "```\n$ echo a\n$ echo a\n```\n")
        .file("t/a.out/.keep", "")
        .file("t/b.txtar", "exec true\n")
        .file("t/c.md", "# Adds up\n```scrut\n$ true\n```\n```scrut\n$ false\n```\n");
    let ids = "t/a.trycmd::echo a\nt/a.trycmd::echo a #2\nt/a.trycmd::a.out\nt/b.txtar::b\n\
        t/c.md::Adds up\nt/c.md::false\n";
    project.provebox("list --tests").exits(0).prints(ids);
    project.provebox("run t/b.txtar::b").exits(0).has("PASSED");
}

#[test]
fn what_a_command_leaves_running_lives_until_its_file_ends() {
    let start = "sh -c 'sleep 600 >/dev/null 2>&1 & echo $! >$TMPDIR/pid'";
    let check = "sh -c 'sleep 0.4; grep -q sleep /proc/$(cat $TMPDIR/pid)/cmdline'";
    for (name, text) in [
        ("a.trycmd", format!("```\n$ {start}\n$ {check}\n```\n")),
        ("a.txtar", format!("exec {start}\nexec {check}\n")),
        ("a.scrut", format!("```scrut\n$ {start}\n```\n```scrut\n$ {check}\n```\n")),
    ] {
        let project = Project::new().file(name, &text);
        for flags in ["", "--trust"] {
            project.tap(flags).exits(0).points("..");
            assert_eq!(project.survivors(), 0);
        }
    }
}

#[test]
fn a_stopped_file_names_the_command_that_hung() {
    for (name, text) in [
        ("a.trycmd", "```\n$ true\n$ sleep 600\n```\n"),
        ("a.txtar", "exec true\n\nexec sleep 600\n"),
        ("a.scrut", "```scrut\n\n$ sleep 600\n```\n"),
    ] {
        let project = Project::new().file(name, text);
        // The first run compiles the runner, which would count.
        project.provebox("list --tests .").exits(0);
        project
            .tap("--limit file-timeout=3")
            .exits(1)
            .has(&format!("{name} line 3"))
            .has("stopped during");
    }
}

#[test]
fn wrong_options_are_refused_at_their_line() {
    for (table, why) in [
        ("[trycmd]\nplaceholders.lower = 'a'", "capitals"),
        ("[trycmd]\nstatus.'a*' = 'pass'", "must be success"),
        ("[testscript]\nconditions.a = 'yes'", "true or false"),
        ("[scrut]\nshel = 'bash'", "did you mean `shell`"),
    ] {
        let project = Project::new().file("a.txtar", "").file("provebox.toml", table);
        project.tap("").exits(2).has("provebox.toml:2").has(why);
    }
}
