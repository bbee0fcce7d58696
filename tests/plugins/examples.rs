//! The TeamCity and CTRF formatters in `examples/plugins`.

use serde_json::{Value, json};

use crate::harness::Project;

const MIXED: &str = "import { fail, is, pass, test } from 'provebox';
    test('good', () => pass());
    test('it\\'s [bad]|\\n##teamcity[x]', () => is(1, 2, 'inner'));
    test('later', { skip: 'no time' }, () => pass());
    test('known', { todo: 'a bug' }, () => fail());";

fn project(formatter: &str) -> Project {
    let project = Project::new().file("f.js", formatter).file("a.test.js", MIXED);
    project.provebox("plugin check f.js").exits(0);
    project.file("b.test.js", "throw new Error('boom');")
}

#[test]
fn teamcity_gets_one_message_on_each_line() {
    let project = project(include_str!("../../examples/plugins/teamcity.js"));
    let ran = project.provebox("run . -j1 --format f.js").exits(1);
    let kind =
        |line: &str| Some(line.strip_prefix("##teamcity[test")?.split(' ').next()?.to_owned());
    let kinds: Vec<_> = ran.stdout.lines().map(|line| kind(line).expect(line)).collect();
    let expected = "SuiteStarted Started Finished Started Failed Finished Started Ignored Finished \
        Started Ignored Finished SuiteFinished SuiteStarted Started Failed Finished SuiteFinished";
    assert_eq!(kinds.join(" "), expected);
    ran.has("name='it|'s |[bad|]||").has("message='no time'").has("inner|n").has("boom");
}

#[test]
fn ctrf_counts_each_test_and_each_broken_file() {
    let project = project(include_str!("../../examples/plugins/ctrf.js"));
    let ran = project.provebox("run . -j1 --format f.js").exits(1);
    let results = &serde_json::from_str::<Value>(&ran.stdout).unwrap()["results"];
    let (tests, summary) = (results["tests"].as_array().unwrap(), &results["summary"]);
    let statuses: Vec<_> = tests.iter().map(|test| &test["status"]).collect();
    assert_eq!(statuses, ["passed", "failed", "skipped", "pending", "failed"]);
    assert_eq!((&tests[1]["filePath"], &tests[1]["line"]), (&json!("a.test.js"), &json!(3)));
    assert_eq!([&summary["tests"], &summary["passed"], &summary["failed"]], [5, 1, 2]);
    assert!(summary["start"].as_u64().unwrap() <= summary["stop"].as_u64().unwrap());
}
