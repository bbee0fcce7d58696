//! `node:test`, `node:assert` and the web's globals, beside Node's own.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{agree, seeds};
use crate::harness::Project;

const IMPORTS: &str =
    "import { after, afterEach, before, beforeEach, describe, it, test } from 'node:test';
import assert from 'node:assert';\n";
const PASSING: &[&str] = &[
    "() => {}",
    "async () => { await new Promise((done) => setTimeout(done, 1)); }",
    "(t, done) => { setTimeout(done, 1); }",
    "() => assert.rejects(Promise.reject(new TypeError('a')), TypeError)",
];
const FAILING: &[&str] = &[
    "() => { throw undefined; }",
    "async () => { await null; assert.ok(0); }",
    "(t, done) => { setTimeout(done, 1, new Error('late')); }",
    "() => assert.rejects(Promise.resolve())",
    "() => new Promise(() => {})",
    "() => { Promise.reject(new Error('unhandled')); }",
];

fn body(random: &mut Rng) -> &'static str {
    random.clone().choice(if random.u8(..7) == 0 { FAILING } else { PASSING }).unwrap()
}

fn declarations(random: &mut Rng, depth: u8) -> String {
    let mut text = String::new();
    for number in 0..random.u8(1..4) {
        let variant = random.choice(["", "", "", ".skip", ".only"]).unwrap();
        text += &match random.u8(..8) {
            0 | 1 if depth < 2 => {
                format!(
                    "describe{variant}('s{number}', () => {{\n{}}});\n",
                    declarations(random, depth + 1)
                )
            }
            2 if depth > 0 => {
                let hook = random.choice(["before", "after", "beforeEach", "afterEach"]).unwrap();
                format!("{hook}({});\nit('hooked', () => {{}});\n", body(random))
            }
            3 => format!(
                "test('outer', async (t) => {{ await t.test('inner', {}); }});\n",
                body(random)
            ),
            4 => format!("it.todo('todo', {});\n", random.choice(&FAILING[..4]).unwrap()),
            _ => format!("it{variant}('t{number}', {});\n", body(random)),
        };
    }
    text
}

#[test]
fn files_of_tests_pass_and_fail_as_under_node() {
    let file = |(seed, mut random): (u64, Rng)| {
        (
            format!("{seed}.test.js"),
            [IMPORTS, "it('first', () => {});\n", &declarations(&mut random, 0)].concat(),
        )
    };
    let files: BTreeMap<_, _> = seeds(60).map(file).collect();
    let project = Project::new().file("package.json", r#"{"type": "module"}"#);
    let project = files.iter().fold(project, |project, (name, text)| project.file(name, text));
    let fails = |name: &&str| project.sh(&format!("node --test {name}")).code != Some(0);
    let theirs: BTreeSet<_> = files.keys().map(String::as_str).filter(fails).collect();
    agree(&project.tap(""), &theirs, &files);
}

/// Checks that a script's `lines` are the same here as in Node.
fn same_lines(script: &str) {
    let project = Project::new().file("lines.mjs", script);
    let print = "import('./lines.mjs').then(({ lines }) => console.log(JSON.stringify(lines)))";
    let theirs = project.sh(&format!("node --eval \"{print}\"")).exits(0).stdout;
    let test = format!(
        "import {{ is }} from 'provebox'; import {{ lines }} from './lines.mjs';
        is(lines.join('\\n'), {}.join('\\n'));",
        theirs.trim()
    );
    project.file("a.test.js", &test).tap("").exits(0).points(".");
}

#[test]
fn assert_judges_as_nodes_does() {
    same_lines(include_str!("node/assert.js"));
}

#[test]
fn the_webs_globals_behave_as_nodes_do() {
    same_lines(include_str!("node/globals.js"));
}
