//! The tests of TOML files and transcripts, and of the Rust SDK's example runner.

use crate::harness::Project;

/// A test that prints `text`, and expects what is in a file.
fn golden(name: &str, text: &str, file: &str) -> String {
    format!("[[test]]\nname = '{name}'\nargs = ['printf', '{text}']\nstdout.file = '{file}'\n")
}

fn isolated(tests: &str) -> Project {
    Project::toml(&format!("isolate = true\n{tests}"))
}

#[test]
fn an_isolated_test_keeps_all_its_keys_and_gets_every_kind_of_file() {
    let tests = "command = ['sh', '-c']
        env.WORD = 'w'
        files = { a = 'a', b.hex = '62', c.file = 'c.txt' }
        [[test]]
        args = ['cat a b c; rm a b c; printf $WORD']
        stdout = 'abcw'
        [[test]]
        args = ['cat a b c']
        todo = 'noisy'
        [[test]]
        args = ['false']
        skip = 'no disk'";
    let ran = isolated(tests).file("c.txt", "c").tap("").exits(0).points("....F..");
    ran.has("# TODO noisy").has("# skip no disk");
}

#[test]
fn a_file_that_cannot_be_written_is_reported_at_its_line() {
    let project = isolated("files.a.file = 'missing'\n[[test]]\nargs = ['true']");
    project.provebox("list --tests .").exits(0).prints("a.test.toml::true\n");
    project.tap("").exits(1).has("a.test.toml:2").has("cannot read missing");
}

#[test]
fn an_isolated_test_cannot_use_what_another_left() {
    let start = "[[test]]\nargs = ['cat']\nprocess = 'p'\nbackground = true\n";
    let ran = isolated(&format!("{start}[[test]]\nprocess = 'p'")).tap("").exits(1).points("");
    ran.has("a.test.toml:7").has("no program outlives the test that starts it");

    let script = "[[test]]\ntool = 'script'\nprogram_runs = 'true'
        [[test]]\ntool = 'script'\nprogram_stdout_unlike = 'x'";
    isolated(script).tap("").exits(1).points(".F");
}

#[test]
fn a_mistake_is_reported_whatever_the_filter() {
    let project = Project::toml("[[test]]\nname = 'a'\nargs = ['true']");
    let project = project.file("b.test.toml", "isolate = 'yes'\n[[test]]\nargs = ['true']");
    project
        .tap("--filter ^a$")
        .exits(1)
        .has("b.test.toml:1")
        .has("`isolate` must be true or false");
}

#[test]
fn isolated_tests_are_updated_together_and_a_missing_program_spoils_only_its_own() {
    let test = |program| format!("[[test]]\nargs = ['{program}', 'x']\n");
    let project = isolated(&["echo", "no-such-program", "printf"].map(test).concat());
    project.tap("").exits(1).has("provebox run a.test.toml --update");
    project.tap("--update").exits(1).has("does not accept this: a program is missing");
    project.tap("").exits(1).points("...F...").lacks("--update");
}

#[test]
fn a_test_that_is_left_out_protects_its_expected_file() {
    for top in ["", "isolate = true\n"] {
        let tests = [golden("a", "new", "shared"), golden("b", "old", "shared")].concat();
        let project = Project::toml(&format!("{top}{tests}{}", golden("c", "new", "own")));
        let project = project.file("shared", "old").file("own", "old");
        project.provebox("run a.test.toml::a").exits(1).lacks("--update");
        for choice in ["a.test.toml::a", "a.test.toml:3", ". --filter ^a$", "."] {
            let ran = project.provebox(&format!("run {choice} --update"));
            ran.has("cannot update shared").has("needs other content there");
            assert_eq!(project.read("shared"), "old");
        }
        assert_eq!(project.read("own"), "new");
    }
}

#[test]
fn isolated_tests_that_agree_update_the_file_that_they_share() {
    let project = isolated(&[golden("a", "new", "out"), golden("b", "new", "out")].concat());
    let project = project.file("out", "old");
    project.tap("--update").exits(1).has("updated out");
    project.tap("").exits(0);
}

#[test]
fn a_program_that_cannot_start_is_an_error_unless_that_is_asserted() {
    let script = "import { command, is } from 'provebox';
        is(command({ args: ['no-such-program'], assert_start: true }).ok, false);
        command({ args: ['no-such-program'] });";
    let ran = Project::new().file("a.test.js", script).tap("").exits(1).points("F.");
    ran.has("a.test.js:3: Error: cannot run `no-such-program`");
}

#[test]
fn listing_a_transcript_runs_no_shell() {
    let project = Project::new().file("a.t", "  $ true\n  $ true\n  $ exit 80\n");
    let project = project.file("provebox.toml", "transcript.shell = 'no-such-shell'");
    project.provebox("list --tests .").exits(0).prints("a.t::true\na.t::true #2\na.t::exit 80\n");
}

#[test]
fn each_command_is_a_test_even_if_its_result_is_held_or_skipped() {
    for (text, skipped) in [
        ("  $ true\n  $ true || exit 80\n  $ true\n", 0),
        ("  $ true\n  $ exit $((79 + 1))\n  $ false\n", 2),
    ] {
        let ran = Project::new().file("a.t", text).provebox("run . --format jsonl").exits(0);
        let count = |text| ran.stdout.matches(text).count();
        let counts = [count("test_start"), count("test_end"), count(r#""tag":"skip""#)];
        assert_eq!(counts, [3, 3, skipped], "{}", ran.stdout);
    }
}

#[test]
fn a_shells_options_may_be_quoted() {
    let project = Project::new().file("a.t", "  $ echo \"$WORDS\"\n  a  b\n");
    let project = project.file(".cramrc", "[cram]\nshell = env\nshell-opts = WORDS='a  b' sh");
    project.tap("").exits(0);
    let project = project.file(".cramrc", "");
    project.file("provebox.toml", r#"transcript.shell = "env WORDS='a  b' sh""#).tap("").exits(0);
}

#[test]
fn wrong_transcript_options_are_refused_at_their_line() {
    for (line, message) in [
        ("indent = 0", "`transcript.indent` must be from 1 to 16, not 0"),
        ("shell = ' '", "`transcript.shell` must name a shell"),
        ("shell = \"sh 'a\"", "`transcript.shell` has a quote that is not closed"),
        ("syntax = 'cram'", "unknown key `transcript.syntax`"),
    ] {
        let project = Project::new().file("a.t", "  $ true\n");
        let project = project.file("provebox.toml", &format!("[transcript]\n{line}"));
        project.tap("").exits(2).has("provebox.toml:2").has(message);
    }
}

#[test]
fn a_cramrc_is_read_however_it_was_saved_and_its_mistakes_have_lines() {
    let project = Project::new().file("a.t", "    $ true\n");
    let saved = "\u{feff}[cram]\r\nindent = 4\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let project = project.bytes(".cramrc", &Vec::from_iter(saved));
    project.tap("").exits(0).points(".");
    let project = project.bytes(".cramrc", b"[cram]\n\xe9");
    project.tap("").exits(1).has(".cramrc:2").has("not valid UTF-8");
    project.sh("rm .cramrc; mkfifo .cramrc; provebox run .").exits(1).has("not a regular file");
}

#[test]
fn the_example_runner_makes_each_line_a_test() {
    let config = "[runners.sums]\npath = 'sums.wasm'\nfiles = ['*.sums']";
    let project = Project::new().file("provebox.toml", config).guest("runner", "sums.wasm");
    let project = project.file("a.sums", "# sums\n1 2 3\n\n2 2 5\none two\n0 0 0\n");
    let ran = project.provebox("run .").exits(1).has("a.sums:4  2 2 5");
    ran.has("a.sums:5  one two\n      expected three integers").has("4 assertions (2 failed)");
    project.provebox("run a.sums:6 --format tap").exits(0).prints("ok 1 - 0 0 0\n1..1\n");
}

#[test]
fn the_example_of_a_sequence_lists_runs_and_updates_its_file() {
    let config = "[runners.says]\npath = 'says.wasm'\nfiles = ['*.says']";
    let project = Project::new().file("provebox.toml", config).guest("sequence", "says.wasm");
    let project = project.file("a.says", "echo a | tee f => a\ncat f => old\n");
    project.provebox("list --tests .").exits(0).prints("a.says::echo a | tee f\na.says::cat f\n");
    let ran = project.provebox("run .").exits(1).has("a.says:2  cat f").has("- old\n      + a\n");
    ran.has("accept this output with: provebox run a.says --update");
    project.tap("--update").exits(1).points(".F").has("updated a.says");
    assert_eq!(project.read("a.says"), "echo a | tee f => a\ncat f => a\n");
    project.tap("").exits(0).points("..");
    project
        .file("a.says", "true => \nfalse\n")
        .tap("")
        .exits(1)
        .has("a.says:2")
        .has("expected `COMMAND");
}
