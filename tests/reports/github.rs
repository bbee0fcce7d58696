//! Workflow commands for GitHub Actions.

use super::{AWKWARD, Log, at, diag, fail, forgiven, pass, retried};
use crate::harness::{FAILING, PASSING, Project};

const REPLAY: &str = "replay log --format github";

#[test]
fn a_failure_is_annotated_at_its_line() {
    let events =
        [pass("a"), at(fail("b"), "t/a.js", 7), diag("why"), forgiven(fail("c"), "TODO", "")];
    Log::default().file("t", &events).project().provebox(REPLAY).exits(1).prints(
        "::error file=t/a.js,line=7,title=b::b%0Awhy\n\
         FAILED  1 file (1 failed), 3 assertions (1 failed, 1 todo)\n",
    );
}

#[test]
fn without_a_frame_the_place_is_the_one_perl_names_or_the_file() {
    let events = [fail("a"), diag("  Failed test 'a'\n  at t/lib.pl line 12.\n"), fail("b")];
    let ran = Log::default().file("t/a.t", &events).project().provebox(REPLAY).exits(1);
    ran.has("::error file=t/lib.pl,line=12,title=a::").has("::error file=t/a.t,title=b::b\n");
}

#[test]
fn paths_start_at_the_repositorys_root() {
    let project = Log::default().file("t/a.t", &[fail("a")]).project();
    let project = project.file("provebox.toml", "formatters.github.options.directory = 'cli'");
    project.provebox(REPLAY).exits(1).has("::error file=cli/t/a.t,");
}

#[test]
fn test_text_is_never_a_command() {
    let text = format!("{AWKWARD}\n::add-mask::x\r::debug::\u{2028}###[group]");
    let log = Log::default().file(&text, &[fail(&text), diag(&text)]);
    let ran = log.project_with(0, &[&text]).provebox(REPLAY).exits(1).lacks("##[").lacks("100%0A");
    let ran = ran.lacks("\r").lacks("\u{2028}").lacks("\x1b").has("100%250A%2C␍␊%3A%3Astop%3A%3A");

    let keys = |line: &str| {
        let (properties, _) = line.strip_prefix("::error ")?.split_once("::")?;
        Some(properties.split(',').map(|pair| pair.split('=').next().unwrap()).collect::<String>())
    };
    let lines: Vec<_> = ran.stdout.lines().map(|line| keys(line).unwrap_or(line.into())).collect();
    assert_eq!(lines, ["filetitle", "title", "FAILED  1 file (1 failed), 1 assertion (1 failed)"]);
}

#[test]
fn a_flaky_file_is_a_warning() {
    let project = Log::default().file_with("t", &[pass("connects")], retried()).project();
    project.provebox(REPLAY).exits(0).prints(
        "::warning file=net.t,line=7,title=flaky%3A t passed on attempt 3::connects%0Arefused%0Atwice\n\
         PASSED  1 file (1 flaky), 1 assertion\n",
    );
}

#[test]
fn a_failed_test_takes_one_annotation_that_has_each_of_its_failures() {
    let noisy =
        "[[test]]\nname = 'noisy'\nargs = ['sh', '-c', 'seq 9999; echo oops >&2; exit 3']\n";
    let project = Project::toml(&[noisy, PASSING, FAILING].concat());
    let ran = project.provebox("run --format github a.test.toml").exits(1);
    let errors: Vec<_> = ran.stdout.lines().filter(|line| line.starts_with("::error")).collect();
    let [first, second] = errors[..] else { panic!("{errors:?}") };
    assert!(first.starts_with("::error file=a.test.toml,line=1,title=noisy::"), "{first}");
    for part in ["noisy: status", "noisy: stdout", "noisy: stderr", "oops"] {
        assert!(first.contains(part), "{part}: {first}");
    }
    assert!(second.starts_with("::error file=a.test.toml,line=6,"), "{second}");
}
