//! JUnit XML, as libxml2 reads it.

use serde_json::json;

use super::{AWKWARD, Log, START, at, diag, fail, forgiven, nested, pass, retried};
use crate::harness::{Project, Ran};

/// A project's `report.xml`.
pub struct Xml<'a>(pub &'a Project);

impl<'a> Xml<'a> {
    fn replayed(project: &'a Project, status: i32) -> Self {
        project.provebox("replay log --format junit=report.xml").exits(status);
        Self(project)
    }

    pub fn value(&self, xpath: &str) -> String {
        let query = format!("string({xpath})");
        let ran = Ran::of(self.0.command("xmllint").args(["--xpath", &query, "report.xml"]));
        ran.exits(0).stdout.trim_end().into()
    }

    #[track_caller]
    pub fn has(&self, xpath: &str, expected: &str) -> &Self {
        assert_eq!(self.value(xpath), expected, "{xpath} in {:.6000}", self.0.read("report.xml"));
        self
    }
}

#[test]
fn any_text_gives_valid_xml() {
    let events =
        [at(fail(AWKWARD), AWKWARD, 1), diag(AWKWARD), forgiven(pass(""), "skip", AWKWARD)];
    let project = Log::default().file(AWKWARD, &events).project_with(0, &[AWKWARD]);
    let shown = "<a b='c'>&amp;\"\\ ]]> ␛[31m␇␀⟨U+FFFE⟩⟨U+FFFF⟩ 100%0A,␍␊::stop::";
    Xml::replayed(&project, 1).has("//testcase/@name", shown).has("//skipped/@message", shown);
}

#[test]
fn one_failed_assertion_is_one_failure_with_its_place_and_diff() {
    let project =
        Project::toml("\n[[test]]\nname = 'greets'\nargs = ['echo', 'b']\nstdout = \"a\\n\"");
    project.provebox("run . --format junit=report.xml").exits(1);
    Xml(&project)
        .has("concat(count(//testcase), count(//failure), count(//error))", "310")
        .has("//testcase[failure]/@name", "greets: stdout")
        .has("concat(//testcase[failure]/@file, ':', //testcase[failure]/@line)", "a.test.toml:2")
        .has("contains(//failure, '- a\n+ b')", "true");
}

#[test]
fn names_are_unique() {
    let events = ["a", "a (2)", "a", "a", "\x1b", "␛"].map(pass);
    let project = Log::default().file("t", &events).file("t", &[pass("a")]).project();
    let xml = Xml::replayed(&project, 0);
    for (name, place) in ["a", "a (2)", "a (3)", "a (4)", "␛", "␛ (2)"].into_iter().zip(1..) {
        xml.has(&format!("//testcase[@classname='t'][{place}]/@name"), name);
    }
    xml.has("//testsuite[2]/testcase/@classname", "t (2)");
}

#[test]
fn a_case_lasts_from_the_one_before() {
    let events =
        [0.25, 0.75].map(|after| json!({"assert": {"pass": 1}, "trace": {"stamp": START + after}}));
    Xml::replayed(&Log::default().file("t", &events).project(), 0)
        .has("concat(//testcase[1]/@time, ' ', //testcase[2]/@time)", "0.250 0.500")
        .has("concat(//testsuite/@timestamp, ' ', //testsuite/@time)", "2024-02-29T23:59:58 1.000");
}

#[test]
fn skips_and_todos_give_their_reasons() {
    let log = Log::default()
        .file("a", &[forgiven(pass("x"), "skip", "no disk"), forgiven(fail("y"), "TODO", "later")])
        .file("b", &[json!({"plan": {"count": 0, "skip": true, "details": "not here"}})]);
    Xml::replayed(&log.project(), 0)
        .has("//testcase[@name='x']/skipped[@type='skip']/@message", "no disk")
        .has("//testcase[@name='y']/skipped[@type='todo']/@message", "later")
        .has("//testsuite[@name='b'][@assertions=0]//skipped/@message", "not here");
}

#[test]
fn long_output_keeps_its_two_ends() {
    let long = diag(&format!("first{}last", "é".repeat(1_000_000)));
    let events = [vec![fail("x"), long], vec![diag("more"); 10_000]].concat();
    let project = Log::default().file("t", &events).project();
    let text = Xml::replayed(&project, 1).value("//failure");
    assert!(text.len() < 70_000, "{} bytes", text.len());
    for part in ["firsté", "bytes left out", "élast", "messages left out"] {
        assert!(text.contains(part), "{part}");
    }
}

#[test]
fn a_subtest_lists_its_first_failures_and_counts_the_rest() {
    let events = [vec![nested(fail("inner"), 1); 60], vec![fail("outer")]].concat();
    let project = Log::default().file("t", &events).project();
    let text = Xml::replayed(&project, 1).value("//failure");
    assert_eq!(text.matches("outer › inner").count(), 50);
    assert!(text.contains("10 more inside it failed"), "{text}");
}

#[test]
fn a_huge_file_goes_on_in_further_suites() {
    let project = Project::scenarios(&["stream-49999"]);
    project.provebox("run . --format junit=report.xml").exits(0);
    Xml(&project)
        .has("concat(count(//testsuite) > 1, sum(//@tests), count(//testcase))", "true5000050000")
        .has("(//testcase)[last()]/@name", "again (49999)");
}

#[test]
fn earlier_attempts_are_surefires_reruns() {
    let log = Log::default()
        .file_with("flaky", &[pass("starts"), pass("connects")], retried())
        .file_with("broken", &[fail("connects")], retried());
    Xml::replayed(&log.project(), 1)
        .has(
            "//testcase[@name='connects']/flakyFailure/stackTrace",
            "net.t:7: connects\nrefused\ntwice",
        )
        .has("//testcase[@name='(earlier attempts)']/flakyFailure/@message", "timeout")
        .has("count(//testcase[@classname='broken'][failure]/rerunFailure)", "2")
        .has("count(//failure)", "1");
}
