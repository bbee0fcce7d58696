//! Programs that print TAP. How a stream is judged is tested against `prove`, in `differential`.

use crate::harness::{PASSING, Project};

fn sh(script: &str) -> Project {
    Project::new().file("a.t", &format!("#!/bin/sh\n{script}\n"))
}

#[test]
fn perl_shell_bats_and_transcripts_run_together() {
    let project = sh("echo 1..1; echo ok")
        .file("b.t", "#!/not/here/perl -wT\nuse Test::More;\nok ${^TAINT};\nsubtest s => sub { plan skip_all => 'x' };\ndone_testing;")
        .file("c.bats", "@test 'adds' {\n  [ $((1 + 1)) = 2 ]\n}\n")
        .file("d.t", "  $ echo hi\n  hi\n");
    project.tap("").exits(0).points("....").has("    ok 1 - adds\n");
}

#[test]
fn the_status_counts_as_much_as_the_stream() {
    sh("echo 1..1; echo ok; exit 3").tap("").exits(1).points(".").has("exited with code 3");
    sh("echo 1..1; echo ok; kill $$").tap("").exits(1).has("killed by signal 15 (TERM)");
    sh("echo 1..0 '# SKIP why'; exit 1").tap("").exits(1);
    sh("").tap("").exits(1);
    Project::new()
        .file("a.t", "#!/no/such/shell\n")
        .tap("")
        .exits(1)
        .has("cannot run `/no/such/shell`");
}

#[test]
fn proves_flags_work() {
    let test = r#"use Test::More; use A; use B1; use C;
        is "$0 @ARGV $ENV{HARNESS_ACTIVE}$ENV{TEST_VERBOSE}", "t/deep/a.t x --y 11";
        is system($^X, "-MA", "-e1"), 0; ok -d "t"; done_testing;"#;
    let project = Project::new()
        .file("t/deep/a.t", test)
        .file("lib/A.pm", "1")
        .file("blib/lib/B1.pm", "1")
        .file("more/C.pm", "1");
    project.provebox("run -lbrv -j2 -Imore t :: x --y").exits(0);
    project.provebox("run -bv -Imore t :: x --y").exits(1).has("Can't locate A.pm");
}

#[test]
fn exec_runs_any_file_and_an_executable_runs_itself() {
    let project = Project::new()
        .file("a.txt", "1..1\nok 1\n")
        .script("check", "#!/bin/sh\necho 1..1; echo not ok");
    project.sh("provebox run -e 'cat -u' a.txt --format tap").exits(0).points(".");
    project.provebox("run check --format tap").exits(1).points("F");
    project.provebox("run a.txt").exits(2);
}

#[test]
fn stderr_is_attached_within_a_limit_and_is_never_a_result() {
    sh("echo 'not ok' >&2; echo 1..1; echo ok").tap("").exits(0).points(".").has("# not ok");
    let ran = sh("seq 500000 >&2; echo 1..1; echo ok").tap("--limit output=10KiB").exits(0);
    assert!(ran.has("the rest of stderr is not shown").stderr.len() < 30_000);
}

#[test]
fn a_program_is_confined_and_bounded() {
    let project = sh("echo 1..1; touch @OUTSIDE@/new && echo ok");
    project.tap("").exits(1).has("--allow-write");
    project.tap("--allow-write ../outside").exits(0);

    let project = sh("echo ok; sleep 600");
    project.tap("--limit file-timeout=2").exits(1).points(".").has("--limit file-timeout=4s");
    assert_eq!(project.survivors(), 0);
}

#[test]
fn a_bail_out_stops_the_program_and_the_run() {
    let project = sh("echo 'Bail out! why'; sleep 600").file("b.test.toml", PASSING);
    project.tap("-j1").exits(1).points("F").has("Bail out!  why");
}

#[test]
fn replay_reads_tap_however_it_was_saved() {
    let tap = "1..2\r\nok 1 - é\r\nnot ok 2\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{tap}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [tap.as_bytes(), &utf16] {
        Project::new()
            .bytes("a.tap", bytes)
            .sh("provebox replay - --format tap <a.tap")
            .exits(1)
            .prints("1..2\nok 1 - é\nnot ok 2\n");
    }
    let project = Project::new().bytes("a.tap", b"1..2\nok 1 \xff\nok 99999999999\n");
    project
        .provebox("replay a.tap")
        .exits(1)
        .has("line 3 of the TAP: found test number 99999999999");
}

#[test]
fn a_wasi_command_is_a_tap_program() {
    let command = |code: u8| {
        let module = format!(
            r#"(module
                (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
                (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
                (memory (export "memory") 1)
                (data (i32.const 0) "\10\00\00\00\08\00\00\00")
                (data (i32.const 16) "1..1\nok\n")
                (func (export "_start")
                    (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 8)))
                    (call $exit (i32.const {code}))))"#
        );
        Project::new().bytes("a.test.wasm", &wat::parse_str(module).unwrap())
    };
    command(0).tap("").exits(0).prints("1..1\nok 1\n");
    command(1).tap("").exits(1).points(".").has("exited with code 1");
    command(0).provebox("plugin check a.test.wasm").exits(0).has("a WASI command");
}

#[test]
fn a_test_finds_what_prove_would_give_it() {
    let tainted = "#!perl -T\nuse Test::More; use Own; ok $ENV{HARNESS_VERSION}; ok $INC{'Also.pm'}; done_testing;";
    let project =
        Project::new().file("t/a.t", tainted).file("local/Own.pm", "1").file("local/Also.pm", "1");
    let project = project.script("t/b.sh", "#!/bin/sh\necho 1..1; test $0 = t/b.sh && echo ok");
    let export = "export PERL5LIB=$PWD/local PERL5OPT=-MAlso";
    project.sh(&format!("{export}; prove t/a.t t/b.sh")).exits(0);
    project
        .sh(&format!("{export}; provebox run t/a.t t/b.sh --allow-env PERL5LIB,PERL5OPT"))
        .exits(0);
}

#[test]
fn what_a_child_prints_late_counts() {
    let late = |then| format!("$| = 1; print qq(1..2\\nok 1\\n); exit if fork; sleep 1; {then}");
    let project = Project::new().file("a.t", &late("print qq(ok 2\\n)"));
    let project = project.file("b.t", &late("print qq(ok 2\\nnot ok 3\\n)"));
    let project = project.file("c.t", &late("print qq(ok 2\\n); sleep 600"));
    let ran = project.tap("-j3").exits(1).points(".F.");
    assert_eq!([ran.stdout, ran.stderr].concat().matches("left processes running").count(), 1);
    assert_eq!(project.survivors(), 0);
}

#[test]
fn stdout_obeys_the_output_limit() {
    let script = |then| format!("#!/bin/sh\necho 1..1; echo ok; {then}");
    let project = Project::new().file("a.t", &script("seq 100")).file("b.t", &script("seq 5000"));
    let ran = project.file("c.t", &script("yes")).tap("--limit output=10KiB");
    ran.exits(1).points(".FF").has("its stdout went past the `output` limit");
}

/// Go's runtime needs that: it takes all the pages past its own data for its heap.
#[test]
fn a_wasi_module_has_its_memory_to_itself() {
    let module = |body: &str| {
        wat::parse_str(format!(
            r#"(module
                (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
                (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
                (memory (export "memory") 1)
                (data (i32.const 0) "\08\00\00\00\08\00\00\001..1\nok\n")
                (func (export "_start")
                    (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 32)))
                    {body}))"#
        ))
        .unwrap()
    };
    let bodies = [
        "(call $exit (i32.sub (memory.size) (i32.const 1)))",
        "(call $exit (i32.const 3))",
        "(drop (memory.grow (i32.const 9000)))",
        "(loop (br 0))",
    ];
    let add = |project: Project, (index, body)| {
        project.bytes(&format!("{index}.test.wasm"), &module(body))
    };
    let project = bodies.into_iter().enumerate().fold(Project::new(), add);
    // The second run loads them from the cache.
    for _ in 0..2 {
        project
            .tap("--limit cpu=1")
            .exits(1)
            .points(".FFF")
            .has("`memory` limit")
            .has("`cpu` limit");
    }
}
