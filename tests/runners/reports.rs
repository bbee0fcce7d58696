//! How the bundled formatters show tests.

use serde_json::{Value, json};

use crate::harness::{Project, Ran};
use crate::reports::html::visit;
use crate::reports::junit::Xml;

const BY_TEST: &str = "[formatters.junit.options]\ncases = 'tests'\n";
const MIXED: &str = "[[test]]
name = 'good'
args = ['true']
[[test]]
name = 'bad'
args = ['sh', '-c', 'echo out; echo err >&2; exit 3']
[[test]]
name = 'later'
args = ['false']
todo = 'soon'
[[test]]
name = 'never'
args = ['false']
skip = 'no disk'
";

/// Runs isolated tests, of which the second passes on its second attempt.
fn run_flaky(project: Project, formats: &str) -> (Project, Ran) {
    let text = "isolate = true
        [[test]]
        name = 'steady'
        args = ['true']
        [[test]]
        name = 'shaky'
        args = ['sh', '-c', 'test -e $0 || { touch $0; exit 1; }', '@OUTSIDE@/seen']";
    let project = project.file("a.test.toml", text);
    let ran = project.provebox(&format!("run . --retries 1 --allow-write ../outside {formats}"));
    (project, ran.exits(0))
}

#[test]
fn junit_can_give_a_case_for_each_test() {
    let project = Project::toml(MIXED).file("provebox.toml", BY_TEST);
    project.provebox("run . --format junit=report.xml").exits(1);
    let counts = "concat(//@tests, ' ', //@assertions, ' ', //@failures, ' ', //@skipped)";
    Xml(&project)
        .has(counts, "4 10 1 2")
        .has("concat(//testcase[failure]/@name, ':', //testcase[failure]/@line)", "bad:4")
        .has("contains(//failure, 'bad: status') and contains(//failure, 'bad: stderr')", "true")
        .has(
            "concat(//skipped[@type='todo']/@message, //skipped[@type='skip']/@message)",
            "soonno disk",
        );
}

#[test]
fn junit_by_test_keeps_what_is_outside_tests() {
    let script = "import { fail, pass, test } from 'provebox';
        fail('loose'); test('a', () => pass()); throw new Error('boom');";
    let project = Project::new().file("a.test.js", script).file("provebox.toml", BY_TEST);
    project.provebox("run . --format junit=report.xml").exits(1);
    Xml(&project)
        .has("//testcase[failure]/@name", "loose")
        .has("count(//testcase[@name='a']/*)", "0")
        .has("//error/@message", "Error: boom");
}

#[test]
fn no_mark_can_hide_a_failure() {
    let project = Project::toml(MIXED).file("provebox.toml", BY_TEST);
    project.provebox("run . --format jsonl=log").exits(1);
    let log = project.read("log");
    let without = |kind: &str| {
        log.split_inclusive('\n').filter(|line| !line.contains(kind)).collect::<String>()
    };
    let lying = log.replace(r#""passed":false,"counts""#, r#""passed":true,"counts""#);
    for damaged in [lying, without("test_start"), without("test_end")] {
        assert_ne!(damaged, log);
        std::fs::write(project.path("damaged"), damaged).unwrap();
        project.provebox("replay damaged --format junit=report.xml").exits(1);
        Xml(&project).has("count(//failure[contains(., 'bad: stdout')])", "1");
    }
}

#[test]
fn a_command_that_hangs_fails_its_own_case() {
    let project = Project::new().file("a.t", "  $ true\n  $ sleep 600\n");
    let project = project.file("provebox.toml", BY_TEST);
    project.provebox("run . --limit file-timeout=3 --format junit=report.xml").exits(1);
    Xml(&project).has("//testcase[failure]/@name", "sleep 600").has("count(//testcase[1]/*)", "0");
}

#[test]
fn junit_can_leave_the_dots_out_of_a_classname() {
    let options = |text| format!("[formatters.junit.options]\n{text}");
    let project = Project::toml(MIXED).file("provebox.toml", &options("classname = 'dotless'"));
    let project = project.file("a_test.toml.t", "  $ true\n").file("a.test_toml.t", "  $ true\n");
    project.provebox("run . --format junit=report.xml").exits(1);
    Xml(&project)
        .has("//testsuite[@name='a.test.toml']/testcase/@classname", "a_test_toml")
        .has("//testsuite[@name='a_test.toml.t']/testcase/@classname", "a_test_toml_t (2)");
    let wrong = project.file("provebox.toml", &options("cases = 'test'"));
    wrong.provebox("run . --format junit").exits(2).has(r#"must be "assertions" or "tests""#);
}

#[test]
fn pretty_shows_a_command_once_for_its_failures() {
    let twice = "[[test]]\nargs = ['sh', '-c', 'echo out; echo err >&2; exit 3']\n".repeat(2);
    for flags in ["", "-v"] {
        let ran = Project::toml(&twice).provebox(&format!("run . {flags}")).exits(1);
        let count = |text| ran.stdout.matches(text).count();
        assert_eq!([count("FAIL  a.test.toml:"), count("      $ sh -c")], [6, 2], "{}", ran.stdout);
    }
}

#[test]
fn each_report_names_a_flaky_test() {
    let formats = "--format pretty --format junit=report.xml --format html=report.html \
        --format tap=tap --format github=github";
    let (project, ran) = run_flaky(Project::new().file("provebox.toml", BY_TEST), formats);
    let ran = ran.has("FLAKY a.test.toml::shaky  passed on attempt 2").lacks("steady");
    assert_eq!(ran.stdout.matches("attempt 1 failed").count(), 1, "{}", ran.stdout);
    Xml(&project).has("count(//flakyFailure)", "1").has("//testcase[flakyFailure]/@name", "shaky");
    assert!(project.read("tap").contains("# a.test.toml::shaky is flaky: it passed on attempt 2"));
    assert!(project.read("github").contains("a.test.toml%3A%3Ashaky passed on attempt 2"));
    let shown = visit(&project, "return texts('.test.flaky .label');");
    assert_eq!(shown, json!(["flaky", "try 1"]));
}

#[test]
fn junit_by_assertion_keeps_a_tests_attempts() {
    let (project, _) = run_flaky(Project::new(), "--format junit=report.xml");
    Xml(&project)
        .has("count(//testcase)", "6")
        .has("//testcase[flakyFailure]/@name", "shaky: status");
}

#[test]
fn html_groups_assertions_by_test() {
    let project = Project::toml(MIXED).file("b.t", "  $ true\n");
    project.provebox("run . --format html=report.html").exits(1);
    let script = "
        const seen = [texts('.test .name')];
        await click('.file.failed > .more');
        await click('.test.passed summary');
        seen.push(texts('.test > summary .name'), texts('.test.passed .case .name'));
        await click('.file.passed summary');
        seen.push(texts('.file.passed > .case .name'));
        await search('later stderr');
        return [...seen, texts('.test .name')];";
    let expected = json!([
        ["bad", "bad: status", "bad: stdout", "bad: stderr"],
        ["bad", "later", "good"],
        ["good: status", "good: stdout", "good: stderr"],
        ["true"],
        ["later", "later: stderr soon"],
    ]);
    assert_eq!(visit(&project, script), expected);
}

#[test]
fn a_log_keeps_its_marks_through_a_replay() {
    let script = "import { pass, subtest, test } from 'provebox';
        test('a', () => subtest('s', () => pass()));";
    let project = Project::new().file("a.test.js", script);
    let marks = |ran: Ran| -> Vec<Value> {
        let lines = ran.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        lines.filter(|line| line["provebox_mark"].is_object()).collect()
    };
    let logged = marks(project.provebox("run . --format jsonl=log --format jsonl").exits(0));
    let kinds: Vec<_> = logged.iter().map(|mark| &mark["provebox_mark"]["kind"]).collect();
    assert_eq!(kinds, ["test_start", "subtest_start", "test_end"]);
    assert_eq!(logged[1]["trace"]["nested"], 1);
    assert_eq!(marks(project.provebox("replay log --format jsonl").exits(0)), logged);
}
