//! The HTML report, as headless Chromium shows it.

use serde_json::{Value, json};

use super::{AWKWARD, Log, START, diag, fail, forgiven, pass, retried};
use crate::harness::{Project, Ran};

const FLAGS: &[&str] = &[
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--user-data-dir=browser",
    "--virtual-time-budget=60000",
    "--dump-dom",
];

/// Opens the project's `report.html`, and gives what `script` returns there.
/// It may use the functions of `visitor.js`.
pub fn visit(project: &Project, script: &str) -> Value {
    let visitor = include_str!("visitor.js");
    let added = format!("<head><script>{visitor}\nvisit(async () => {{ {script} }});</script>");
    let page = project.read("report.html").replacen("<head>", &added, 1);
    std::fs::write(project.path("visited.html"), format!("\u{feff}{page}")).unwrap();

    let mut chromium = project.command("chromium");
    chromium.args(FLAGS).args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    let ran = Ran::of(chromium.arg(project.path("visited.html"))).exits(0).has("<answer>");
    let answer = ran.stdout.split_once("<answer>").unwrap().1.split_once("</answer>").unwrap().0;
    serde_json::from_str(answer).unwrap()
}

fn reported(log: Log, status: i32) -> Project {
    let project = log.project();
    project.provebox("replay log --format html=report.html").exits(status);
    project
}

fn mixed() -> Project {
    let log = Log::default()
        .file("good", &[pass("one"), forgiven(pass("two"), "skip", "no disk")])
        .file_with("shaky", &[pass("connects")], retried())
        .file("bad", &[pass("three"), fail("four"), diag("a Needle")]);
    reported(log, 1)
}

#[test]
fn failures_come_first_and_the_rest_on_request() {
    let script = "
        const first = texts('.name');
        await click('.failed .more');
        await click('.file.passed summary');
        return [first, texts('.name')];";
    let expected = json!([
        ["bad", "four", "shaky", "connects", "timeout", "good"],
        ["bad", "four", "three", "shaky", "connects", "timeout", "good", "two no disk", "one"],
    ]);
    assert_eq!(visit(&mixed(), script), expected);
}

#[test]
fn filters_and_search_narrow_the_list() {
    let script = "
        const seen = [];
        for (const step of [
            () => search('needle BAD'),
            () => click('button.passed'),
            () => search('t bad'),
            () => search('').then(() => click('button.skipped')),
            () => click('.lane a.flaky'),
        ]) seen.push(await step().then(() => texts('.case .label').join()));
        return seen;";
    let expected = json!(["failed", "", "passed", "skipped", "try 1,try 2,passed"]);
    assert_eq!(visit(&mixed(), script), expected);
}

#[test]
fn a_diff_is_marked_up_in_either_theme() {
    let project = Project::toml("[[test]]\nargs = ['echo', 'b']\nstdout = \"a\\n\"");
    project.provebox("run . --format html=report.html").exits(1);
    let script = "
        const background = () => getComputedStyle(document.body).backgroundColor;
        const before = background();
        await click('#theme');
        return [texts('.command, .removed, .added'), background() !== before];";
    assert_eq!(visit(&project, script), json!([["$ echo b", "- a", "+ b"], true]));
}

#[test]
fn test_text_stays_text() {
    let text = format!("</script><!--<script><img src=x>{AWKWARD}");
    let project = reported(Log::default().file(&text, &[fail(&text), diag(&text)]), 1);
    let shown =
        text.replace('\x1b', "␛").replace('\x07', "␇").replace('\0', "␀").replace('\r', "␍");
    let script = "return [texts('.name, pre'), texts('[src], link').length];";
    assert_eq!(visit(&project, script), json!([[shown, shown, shown], 0]));
}

#[test]
fn files_that_overlap_are_in_different_lanes() {
    let log = [("a", 0.0, 2), ("b", 0.5, 1), ("c", 1.5, 1), ("d", 2.0, 1)].into_iter().fold(
        Log::default(),
        |log, (name, after, seconds)| {
            log.file_with(name, &[pass("x")], json!({"stamp": START + after, "seconds": seconds}))
        },
    );
    assert_eq!(visit(&reported(log, 0), "return texts('.lane');"), json!(["ad", "bc"]));
}

#[test]
fn a_hundred_thousand_assertions_are_rendered_a_page_at_a_time() {
    let events: Vec<_> = (0..100_000).map(|number| pass(&format!("case {number}"))).collect();
    let script = "
        const rows = [texts('.case').length];
        await click('.file summary');
        rows.push(texts('.case').length);
        await click('.more');
        rows.push(texts('.case').length);
        await search('99999');
        return [rows, texts('button.passed, .case .name')];";
    let project = reported(Log::default().file("t", &events), 0);
    assert_eq!(visit(&project, script), json!([[0, 100, 200], ["100,000 passed", "case 99999"]]));
}

#[test]
fn a_report_that_is_cut_short_says_so() {
    let project = reported(Log::default().file("t", &[pass("x")]), 0);
    let page = project.read("report.html");
    let project = project.file("report.html", &page[..page.rfind("runEnd").unwrap()]);
    assert_eq!(visit(&project, "return texts('h1, .name');"), json!(["INCOMPLETE", "t"]));
}
