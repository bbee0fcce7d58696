//! Isolated tests: in parallel, in order, and retried, sharded and rerun one by one.

use crate::harness::Project;

/// A file of isolated tests, each a name and a shell script. `$0` is a folder that they share.
fn text(tests: &[(&str, &str)]) -> String {
    let test = |(name, script): &(&str, &str)| {
        format!("[[test]]\nname = '{name}'\nargs = ['sh', '-c', '{script}', '@OUTSIDE@']\n")
    };
    format!("isolate = true\ntimeout = 60\n{}", tests.iter().map(test).collect::<String>())
}

fn isolated(tests: &[(&str, &str)]) -> Project {
    Project::toml(&text(tests)).file("provebox.toml", "allow.write = ['@OUTSIDE@']")
}

/// The names of the tests that a run has started, in the report's order.
fn started(project: &Project, words: &str, status: i32) -> String {
    let ran = project.provebox(&format!("run . --format tap {words}")).exits(status);
    let names =
        ran.stdout.lines().filter_map(|line| line.strip_suffix(": status")?.split(" - ").nth(1));
    names.collect()
}

#[test]
fn tests_run_at_once_and_are_reported_in_order() {
    let waiting = "until [ -e $0/c ]; do sleep 0.05; done";
    let project = isolated(&[("a", waiting), ("b", waiting), ("c", "touch $0/c")]);
    assert_eq!(started(&project, "-j3", 0), "abc");
}

#[test]
fn a_serial_files_tests_run_one_at_a_time() {
    let alone = "mkdir $0/lock && sleep 0.2 && rmdir $0/lock";
    let project = isolated(&[("a", alone), ("b", alone), ("c", alone)]);
    let project = project.file("provebox.toml", "allow.write = ['@OUTSIDE@']\nserial = ['*.toml']");
    assert_eq!(started(&project, "-j3", 0), "abc");
}

#[test]
fn only_the_test_that_fails_is_retried() {
    let second_time = "echo >>$0/b; [ $(wc -l <$0/b) = 2 ]";
    let project =
        isolated(&[("a", "echo >>$0/a"), ("b", second_time), ("c", "echo >>$0/c; false")]);
    project.provebox("run . --retries 2").exits(1).has("FLAKY a.test.toml::b");
    assert_eq!(
        ["a", "b", "c"].map(|it| project.read(&format!("../outside/{it}")).len()),
        [1, 2, 3]
    );
}

#[test]
fn fail_flaky_fails_the_run_and_its_replay() {
    let flaky = "test -e $0/seen || { touch $0/seen; false; }";
    let project = isolated(&[("a", "true"), ("b", flaky)]);
    let message = "flaky, which --fail-flaky forbids: a.test.toml::b\n";
    project.provebox("run . --retries 1 --fail-flaky").exits(1).has(message);
    project.provebox("replay").exits(1).has(message);
    project.provebox("run . --retries 1 --fail-flaky").exits(0);

    let shared = text(&[("b", &flaky.replace("seen", "again"))]).replace("isolate = true", "");
    let ran = project.file("a.test.toml", &shared).provebox("run . --retries 1 --fail-flaky");
    ran.exits(1).has("forbids: a.test.toml\n");
}

#[test]
fn failed_reruns_the_tests_that_have_yet_to_pass() {
    let project = isolated(&[("a", "true"), ("b", "test -e $0/b"), ("c", "test -e $0/c")]);
    assert_eq!(started(&project, "", 1), "abc");
    assert_eq!(started(&project, "--filter ^a$", 0), "a");
    assert_eq!(started(&project, "--failed", 1), "bc");
    let project = project.file("../outside/b", "");
    assert_eq!(started(&project, "--failed", 1), "bc");
    let project = project.file("../outside/c", "");
    assert_eq!(started(&project, "--failed", 0), "c");
    assert_eq!(started(&project, "--failed", 0), "");
}

#[test]
fn failed_does_not_lose_a_test_that_was_renamed() {
    let project = isolated(&[("a", "true"), ("b", "false")]);
    assert_eq!(started(&project, "", 1), "ab");
    let project = project.file("a.test.toml", &text(&[("a", "true"), ("c", "false")]));
    assert_eq!(started(&project, "--filter ^a$", 0), "a");
    assert_eq!(started(&project, "--failed", 1), "c");
}

#[test]
fn shards_divide_the_tests_of_one_file() {
    let project = isolated(&[("a", "sleep 1"), ("b", "true"), ("c", "true"), ("d", "false")]);
    assert_eq!(started(&project, "--shard 1/2 --format jsonl=1.log", 0), "ac");
    assert_eq!(started(&project, "--shard 2/2 --format jsonl=2.log", 1), "bd");
    project.provebox("replay 1.log 2.log").exits(1).has("12 assertions (1 failed)");
    assert_eq!(started(&project, "--shard 1/2 --balance 1.log --balance 2.log", 0), "a");
}

#[test]
fn a_limit_fails_only_the_test_that_breaks_it() {
    let project = isolated(&[("a", "sleep 600"), ("b", "true")]);
    let ran = project.provebox("run . --limit file-timeout=3 --format tap").exits(1);
    ran.has("went past").has("ok 1 - b: status");
}

#[test]
fn an_interrupted_file_fails_and_leaves_no_process() {
    let project = isolated(&[("a", "true"), ("b", "touch $0/b; sleep 600"), ("c", "true")]);
    let script = "provebox run . -j1 --format tap & \
        until [ -e ../outside/b ]; do sleep 0.05; done; kill $!; wait $!";
    project.sh(script).exits(143).points("...").has("interrupted by SIGTERM");
    assert_eq!(project.survivors(), 0);
    let project =
        project.file("a.test.toml", &text(&[("a", "true"), ("b", "true"), ("c", "true")]));
    assert_eq!(started(&project, "--failed", 0), "bc");
}

#[test]
fn a_file_with_no_isolated_test_fails() {
    isolated(&[]).provebox("run .").exits(1).has("no assertions");
}
