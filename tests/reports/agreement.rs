//! What holds for every format.

use rustix::process::{Pid, Signal, kill_process};
use serde_json::json;

use super::html::visit;
use super::junit::Xml;
use super::{Log, diag, fail, forgiven, nested, pass, retried};
use crate::harness::{PASSING, Project, Ran, eventually};

const FORMATS: &str = "--format junit=report.xml --format html=report.html \
                       --format github=report.github --format pretty=report.txt";

/// Checks that each report is whole, has this summary, and shows each of `texts` as a failure.
#[track_caller]
fn all_report(project: &Project, summary: &str, texts: &[&str]) {
    assert!(project.read("report.txt").contains(summary), "{}", project.read("report.txt"));
    let github = project.read("report.github");
    let (errors, rest): (Vec<_>, Vec<_>) = github.lines().partition(|l| l.starts_with("::error "));
    assert_eq!(rest, [summary]);

    let page = visit(
        project,
        "return [texts('h1, #summary').join('  '), texts('.case.failed, .case.error').join()];",
    );
    assert_eq!(page[0], summary);
    assert_eq!(project.read("report.html").matches("</html>").count(), 1);

    let errors = errors.concat().replace("%0A", "\n");
    for text in texts {
        assert!(errors.contains(text), "{text} in {github}");
        assert!(page[1].as_str().unwrap().contains(text), "{text} in {page}");
        Xml(project).has(&format!("count((//failure | //error)[contains(., '{text}')])"), "1");
    }
}

fn replayed(project: Project) -> Project {
    project.provebox(&format!("replay log {FORMATS}")).exits(1);
    project
}

#[test]
fn a_subtest_counts_once_and_its_failures_show() {
    let mut buffered = fail("buffered");
    let children = [nested(fail("hidden"), 1), nested(diag("about hidden"), 1)];
    buffered["parent"] = json!({"buffered": true, "children": children});
    let events = [
        pass("plain"),
        nested(fail("deep"), 2),
        nested(diag("about deep"), 2),
        nested(fail("middle"), 1),
        nested(pass("fine"), 1),
        fail("streamed"),
        buffered,
        nested(fail("excused"), 1),
        forgiven(fail("unfinished"), "TODO", "later"),
        forgiven(pass("untried"), "skip", "no disk"),
        fail("last"),
        diag("about last"),
    ];
    let project = replayed(Log::default().file("t", &events).project());
    all_report(
        &project,
        "FAILED  1 file (1 failed), 6 assertions (3 failed, 1 skipped, 1 todo)",
        &[
            "streamed › middle › deep",
            "about deep",
            "buffered › hidden",
            "about hidden",
            "about last",
        ],
    );
    Xml(&project)
        .has("concat(//@assertions, //@tests, //@failures, //@errors, //@skipped)", "66302")
        .has("//testcase[@name='last']/failure", "last\nabout last")
        .has("contains(/, 'excused')", "false");
    let buttons = json!(["All", "3 failed", "1 todo", "1 skipped", "1 passed"]);
    assert_eq!(visit(&project, "return texts('nav button');"), buttons);
}

#[test]
fn a_failure_that_is_no_assertion_is_an_error() {
    let error = json!({"errors": [{"tag": "ERROR", "details": "it broke\nbadly", "fail": true}]});
    let log = Log::default()
        .file("error", &[pass("a"), error])
        .file("plan", &[json!({"plan": {"count": 2}}), pass("a"), diag("last words")])
        .file("open", &[pass("a"), nested(fail("stranded"), 1)])
        .file_with("silent", &[pass("a")], json!({"exit_code": 3}));
    let project = replayed(log.project_with(2, &["a shard is missing"]));
    all_report(
        &project,
        "FAILED  6 files (4 failed, 2 not run), 4 assertions",
        &[
            "it broke",
            "badly",
            "planned 2 assertions, but made 1",
            "last words",
            "stranded",
            "exit code 3",
            "2 files did not run",
            "a shard is missing",
        ],
    );
    Xml(&project).has("concat(count(//testsuite[@errors > 0]), count(//failure))", "50");
}

#[test]
fn a_timeout_and_a_bail_out_leave_whole_reports() {
    let project = Project::scenarios(&["bail"])
        .file("a.test.toml", "[[test]]\nargs = ['sleep', '600']\ntimeout = 1")
        .file("c.test.toml", PASSING);
    project.provebox(&format!("run . -j1 {FORMATS}")).exits(1);
    let summary = "FAILED  3 files (2 failed, 1 not run), 2 assertions (1 failed)";
    all_report(&project, summary, &["was stopped after", "(bail out)", "1 file did not run"]);
}

#[test]
fn an_interrupt_leaves_whole_reports() {
    let project =
        Project::toml(&format!("{PASSING}[[test]]\nargs = ['sh', '-c', 'sleep 600 & wait']"));
    let child = project.start(&format!("run . {FORMATS}"));
    eventually(|| project.survivors() == 2);
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    Ran::end_of(child).exits(130);
    all_report(&project, "INTERRUPTED  1 file (1 failed), 3 assertions", &["(interrupted)"]);
}

#[test]
fn a_flaky_file_passes_and_keeps_its_first_failure() {
    let project = Log::default().file_with("t", &[pass("connects")], retried()).project();
    project.provebox("replay log --format jsonl=copy").exits(0);
    project.provebox("replay copy -q").exits(0).has("PASSED  1 file (1 flaky), 1 assertion").has(
        "FLAKY t  1 assertion in 1.0 s, on attempt 3\n      \
         attempt 1 failed at net.t:7: connects\n      refused\n      twice\n",
    );
    let tap = project.provebox("replay copy --format tap").exits(0).points(".");
    tap.has("# attempt 2 failed: timeout\n# too slow\n# t is flaky: it passed on attempt 3\n");
}
