//! Dividing a suite, and putting the logs together again.

use super::{lettered, letters};
use crate::harness::Project;

#[test]
fn shards_cover_each_file_once_and_merge() {
    let project = lettered("abcdefg");
    project.sh("parallel 'provebox run --shard {}/3 --format jsonl={}.jsonl' ::: 1 2 3").exits(0);
    let merged =
        project.provebox("replay 1.jsonl 2.jsonl 3.jsonl --format tap").exits(0).has("\n1..7\n");
    assert_eq!(letters(&merged), "adgbecf");

    project.provebox("replay 1.jsonl 3.jsonl").exits(1).has("shard 2/3 is missing");
    project.provebox("replay 1.jsonl 3.jsonl --partial").exits(0);
    project.provebox("replay 1.jsonl 2.jsonl 2.jsonl 3.jsonl").exits(1).has("shard 2/3 is doubled");
    project.provebox("run t/a.test.toml t/b.test.toml --shard 3/3 --format jsonl=3.jsonl").exits(0);
    project
        .provebox("replay 1.jsonl 2.jsonl 3.jsonl")
        .exits(1)
        .has("did not divide the same files");
    project.tap("--shard 4/3").exits(2);
}

#[test]
fn an_earlier_log_balances_them() {
    let project = lettered("abcde");
    project.tap("-j1 --format jsonl=log").exits(0);
    let log = project.read("log").replacen(
        "\"problems\":[],\"seconds\":",
        "\"problems\":[],\"seconds\":1000",
        1,
    );
    let project = project.file("log", &log);
    assert_eq!(letters(&project.tap("--shard 2/2 --balance log").exits(0)), "bcde");
    project.tap("--shard 1/2 --balance log").exits(0).points("...");
    project.tap("--shard 1/2 --balance missing").exits(2);
}

#[test]
fn bazels_variables_are_obeyed() {
    let project = lettered("acd")
        .file("t/b.test.toml", "[[test]]\nargs = ['pwd']\nstdout.contains = '/outside/provebox-'");
    let bazel = "TEST_TOTAL_SHARDS=2 TEST_SHARD_STATUS_FILE=status XML_OUTPUT_FILE=test.xml TEST_TMPDIR=../outside";
    assert_eq!(
        letters(
            &project.sh(&format!("{bazel} TEST_SHARD_INDEX=1 provebox run --format tap")).exits(0)
        ),
        "bd"
    );
    assert!(project.path("status").exists() && project.read("test.xml").contains("t/d.test.toml"));
    project
        .sh(&format!("{bazel} TEST_SHARD_INDEX=2 provebox run"))
        .exits(2)
        .has("TEST_SHARD_INDEX");
    project.sh("TESTBRIDGE_TEST_ONLY=t/c provebox run --format tap").exits(0).points("...");
}

#[test]
fn bazels_runfiles_are_passed_on_and_never_written() {
    let reads = r#"[[test]]
        args = ['sh', '-c', 'cat "$TEST_SRCDIR/data" && echo "$TEST_WORKSPACE"']
        stdout = "given main\n""#;
    let project = Project::new()
        .file("runfiles/data", "given ")
        .file("runfiles/main/provebox.toml", "")
        .file("runfiles/main/a.test.toml", reads)
        .file("runfiles/main/b.test.toml", "[[test]]\nargs = ['echo']");
    let bazel = |words| {
        let variables = "TEST_SRCDIR=$PWD/runfiles TEST_WORKSPACE=main TEST_TMPDIR=$PWD/../outside";
        project.sh(&format!("export {variables}; cd runfiles/main; provebox {words}"))
    };
    bazel("run . --format tap").exits(1).points(".F");
    bazel("replay").exits(1).has("b.test.toml");
    bazel("run . --failed").exits(1).lacks("a.test.toml");
    bazel("run . --update").exits(2).has("runfiles");
    assert_eq!(project.list("runfiles/main"), ["a.test.toml", "b.test.toml", "provebox.toml"]);
    assert!(project.path("../outside/.provebox").is_dir());
}
