//! Imports from `node_modules`.

use crate::harness::Project;
use crate::plugins::TOOLCHAINS;

/// A project with real packages, as npm installed them.
fn with(packages: &[&str], script: &str) -> Project {
    let project = Project::new().file("t/a.test.js", script);
    for name in packages {
        let installed = format!("{}/javascript/node_modules/{name}", *TOOLCHAINS);
        project.sh(&format!("mkdir -p node_modules && cp -R '{installed}' node_modules")).exits(0);
    }
    project
}

#[test]
fn chai_passes_and_fails_at_the_tests_line() {
    let script = "import { expect } from 'chai'; import { it } from 'node:test';
        it('holds', () => expect({ a: [1] }).to.deep.equal({ a: [1] }).and.have.property('a'));
        it('does not', () => { expect([1, 2]).to.include(3); });";
    let ran = with(&["chai"], script).tap("").exits(1).points(".F");
    ran.has("expected [ 1, 2 ] to include 3").has("at t/a.test.js line 3");
}

#[test]
fn js_yaml_reads_what_a_command_printed() {
    let script = "import { load } from 'js-yaml'; import { command, is } from 'provebox';
        const { stdout } = command({ args: ['echo', 'a: [1, é]'], stdout: /./ });
        is(load(stdout), { a: [1, 'é'] });";
    with(&["js-yaml"], script).tap("").exits(0).points("....");
}

#[test]
fn what_cannot_be_imported_says_why() {
    for (specifier, why) in [
        ("absent", "run `npm install absent`"),
        ("closed/inner.js", "exports no such ES module"),
        ("leaky", "exports no such ES module"),
        ("old", "CommonJS"),
        ("broken", "broken/package.json: "),
        ("node:child_process", "use `command` or `start`"),
        ("fs", "use `readFile`"),
        ("linked", "no package `linked`"),
    ] {
        with(&[], &format!("import it from '{specifier}'; console.log(it);"))
            .file("node_modules/closed/package.json", r#"{"exports": "./index.js"}"#)
            .file("node_modules/closed/inner.js", "export default 'hunter2';")
            .file("node_modules/leaky/package.json", r#"{"exports": "./../closed/inner.js"}"#)
            .file("node_modules/old/package.json", "{}")
            .file("node_modules/old/index.js", "module.exports = 1;")
            .file("node_modules/broken/package.json", "{")
            .file("../outside/package.json", "{}")
            .file("../outside/index.js", "export default 'hunter2';")
            .link("node_modules/linked", "../../outside")
            .tap("")
            .exits(1)
            .has(why)
            .lacks("hunter2");
    }
}
