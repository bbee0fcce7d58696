//! Tests, runners and formatters' helpers in JavaScript.

use crate::harness::{FAILING, Project};

const PRELUDE: &str = "import * as t from 'provebox'; Object.assign(globalThis, t);";

/// A formatter that prints each test in brackets, and the names of the assertions.
const OUTLINE: &str = "export default class {
  startTest(out, { name }) { out.print(`[${name}:`); }
  endTest(out, { passed }) { out.print(passed ? ']' : ' FAILED]'); }
  startSubtest(out, { name }) { out.print(` <${name}`); }
  write(out, { assert, parent }) { if (assert) out.print(parent ? '>' : ` ${assert.details}`); }
}";

/// The script's own first line is line 2.
fn js(script: &str) -> Project {
    Project::new().file("a.test.js", &format!("{PRELUDE}\n{script}")).file("outline.js", OUTLINE)
}

/// A project whose `*.x` files go to this script.
fn runner(script: &str, settings: &str) -> Project {
    let config = format!("[runners.x]\npath = 'x.js'\nfiles = ['*.x']\n{settings}");
    Project::new().file("provebox.toml", &config).file("x.js", &format!("{PRELUDE}\n{script}"))
}

#[track_caller]
fn outlines(script: &str, status: i32, outline: &str) {
    js(script).provebox("run a.test.js --format ./outline.js").exits(status).prints(outline);
}

#[test]
fn tests_are_listed_and_chosen() {
    let project = js("test('one', () => pass());\ntest('two', { tags: ['bad'] }, () => fail());");
    project.provebox("list --tests .").exits(0).prints("a.test.js::one\na.test.js::two\n");
    for choice in ["a.test.js::one", "a.test.js:2", ". --skip-tag bad", ". --filter one"] {
        project.provebox(&format!("run {choice} --format tap")).exits(0).points(".");
    }
    project.provebox("run a.test.js:3 --format tap").exits(1).points("F");
}

#[test]
fn a_test_that_throws_or_asserts_nothing_fails_and_the_file_goes_on() {
    let script = "test('throws', () => { pass(); throw new Error('boom'); });
        test('rejects', async () => { await sleep(1); null.key; });
        test('empty', () => {});
        test('too late', () => void setTimeout(pass, 1));
        test('fine', () => pass());";
    let ran = js(script).tap("").exits(1).points(".FFFF..");
    ran.has("Error: boom").has("at a.test.js line 3").has("the test made no assertion");
}

#[test]
fn skip_and_todo_take_a_reason_or_a_flag() {
    let script = "test('a', { skip: 'no disk' }, () => fail());
        test('b', { todo: true }, () => { throw 1; });
        test('c', { skip: false, todo: '' }, () => fail('counts'));";
    let ran = js(script).tap("").exits(1).has("ok 1 - a # skip no disk");
    ran.has("not ok 2 - b # TODO").has("not ok 3 - counts\n");
}

#[test]
fn a_wrong_call_of_test_says_what_is_wrong() {
    for (call, message) in [
        ("test('a')", "`body` must be a function"),
        ("test('', pass)", "`name` must be a string that is not empty"),
        ("test('a', { tag: 'x' }, pass)", "unknown option `tag`"),
        ("test('a', { tags: 'x' }, pass)", "`tags` must be a list of strings"),
        ("test('a', { line: -1 }, pass)", "`line` must be a whole number"),
        ("test('a', pass, { skip: true })", "`options` must be given before the body"),
    ] {
        js(call).tap("").exits(1).has("a.test.js:2: TypeError").has(message);
    }
}

#[test]
fn async_tests_do_not_overlap_whether_awaited_or_not() {
    let body =
        "const body = (n, ms) => async () => { pass(n + 1); await sleep(ms); pass(n + 2); };";
    let outline = "[a: a1 a2][b: b1 b2][c: c1 c2]";
    let calls = "[['a', 20], ['b', 1], ['c', 5]]";
    for how in [
        "for (const [n, ms] of CALLS) test(n, body(n, ms));",
        "for (const [n, ms] of CALLS) await test(n, body(n, ms));",
        "await Promise.all(CALLS.map(async ([n, ms]) => { await 0; await test(n, body(n, ms)); }));",
        "for (const [n, ms] of CALLS) setTimeout(() => test(n, body(n, ms)));",
    ] {
        outlines(&format!("{body}\n{}", how.replace("CALLS", calls)), 0, outline);
    }
}

#[test]
fn another_tasks_failure_is_not_lost_in_a_test_or_forgiven_by_it() {
    let script = "Promise.resolve().then(() => fail('stray'));
        test('a', { todo: true }, async () => { await sleep(1); pass('own'); });";
    outlines(script, 1, "[a: own] stray");
}

#[test]
fn a_test_inside_another_scope_is_a_subtest() {
    let script = "test('outer', () => test('inner', () => pass('x')));
        subtest('s', () => test('in', () => pass('y')));
        is(intercept(() => test('caught', () => fail())).causesFail().length, 1, 'z');
        todo('later', () => test('real', () => fail('w')));";
    outlines(script, 0, "[outer: <inner x>] <s <in y>> z[real: w]");
    js("test('a', () => test('empty', () => {}));").tap("").exits(1).points("F");
}

#[test]
fn a_runner_reports_at_the_test_files_lines() {
    let script = "export default async function (source) {
        await sleep(1);
        test('first', { line: 1 }, () => { fail('a'); atLine(2, () => fail('b')); fail('c'); });
        test('third', { line: 3 }, () => { throw new Error(source.trim()); });
        fail('d');
    }";
    let project = runner(script, "").file("a.x", "text\n\n\n");
    let ran = project.provebox("run .").exits(1).has("a.x:1  a").has("a.x:2  b").has("a.x:1  c");
    ran.has("a.x:3  third\n      Error: text\n      thrown at x.js:5").has("x.js:6  d");
    project.provebox("run a.x:3 --format tap").exits(1).points("FF");
}

#[test]
fn a_runner_that_asserts_nothing_or_is_no_runner_fails() {
    runner("export default () => {};", "").file("a.x", "").tap("").exits(1).has("no assertions");
    runner("pass();", "").file("a.x", "").tap("").has("it is not a runner").lacks("PASSED");
}

#[test]
fn a_runner_checks_and_reads_its_options() {
    let script = "export function check({ n }) { if (n < 0) throw new Error('`n` is negative'); }
        export default () => pass(JSON.stringify(requests.options()));";
    let project = |settings| runner(script, settings).file("a.x", "");
    project("").tap("").exits(0).has("ok 1 - {}");
    project("options.n = 1").tap("").exits(0).has(r#"ok 1 - {"n":1}"#);
    project("options.n = -1").tap("").exits(2).has("provebox.toml").has("`n` is negative");
}

#[test]
fn a_binary_runner_gets_the_files_bytes() {
    let script = "export default (source) =>
        is([source, requests.fileBytes(), requests.testName()], ['', Uint8Array.of(255, 0), 'a.x']);";
    runner(script, "binary = true").bytes("a.x", b"\xff\0").tap("").exits(0).points(".");
}

#[test]
fn a_runners_proposals_are_written_under_update_only() {
    let script = "export default function (source) {
        fail();
        if (!requests.isUpdating()) requests.hintUpdate();
        requests.propose(source.indexOf('old'), source.indexOf('old') + 3, 'new');
        requests.proposeFile('made.out', 'content');
        requests.proposeRemoval('stale.out');
    }";
    let project = runner(script, "").file("a.x", "é𝄞 old\n").file("stale.out", "");
    project.tap("").exits(1).has("provebox run a.x --update");
    assert_eq!(project.read("a.x"), "é𝄞 old\n");
    assert!(project.path("stale.out").exists());

    project.tap("--update").exits(1);
    assert_eq!([project.read("a.x"), project.read("made.out")], ["é𝄞 new\n", "content"]);
    assert!(!project.path("stale.out").exists());
}

#[test]
fn a_proposal_cannot_split_a_character() {
    let project = runner("export default () => requests.propose(0, 1, '');", "").file("a.x", "𝄞");
    project.tap("--update").exits(1).has("not a range of whole characters");
    assert_eq!(project.read("a.x"), "𝄞");
}

#[test]
fn a_formatter_gets_each_tests_failures_with_their_diagnostics() {
    let formatter = "import { Digest, causesFailure } from 'provebox/formatter';
        export default class {
          startFile(out, file) { this.digest = new Digest(file); }
          startTest(out, test) { this.digest.startTest(test); }
          endTest(out, test) { this.digest.endTest(test); }
          write(out, event) { this.digest.push(event); if (causesFailure(event)) out.print('F'); }
          endFile(out, file) {
            this.digest.finish(file);
            for (const { outcome, fails, name, at, causes } of this.digest.cases()) {
              out.print(`\\n${outcome} ${fails} ${name} ${at?.line}`);
              for (const cause of causes) out.print(` (${cause.name}: ${cause.details.trim()})`);
            }
          }
        }";
    let script = "test('a', () => { pass('x'); fail('y'); diag('why'); todo('t', fail); });
        test('b', () => pass()); pass('loose'); plan(9);";
    let expected = "F\nfailed true a 2 (y: why)\npassed false b 3\npassed false loose 3\n\
        error true (file) undefined";
    let project = js(script).file("f.js", formatter);
    project.provebox("run a.test.js --format ./f.js").exits(1).prints(expected);
}

#[test]
fn a_formatter_without_the_hooks_sees_no_marks() {
    let formatter = "export default class { write(out, e) { out.print(e.assert ? 'A' : '-'); } }";
    let project = Project::toml(FAILING).file("f.js", formatter);
    project.provebox("run . --format ./f.js").exits(1).prints("AAA--");
}
