//! What only shows from outside a JavaScript test: its verdict and its report.

use crate::harness::{PASSING, Project};

/// The script's own first line is line 2.
fn js(script: &str) -> Project {
    let prelude = "import * as t from 'provebox'; Object.assign(globalThis, t);";
    Project::new().file("a.test.js", &format!("{prelude}\n{script}"))
}

#[test]
fn an_error_fails_the_file_at_its_line_and_keeps_what_passed() {
    let errors = [
        ("throw new Error('boom')", "a.test.js:3: Error: boom"),
        ("Promise.reject(new Error('late'))", "a.test.js:3: Error: late"),
        ("setTimeout(() => null.key, 1)", "a.test.js:3: TypeError"),
        ("queueMicrotask(() => missing)", "a.test.js:3: ReferenceError"),
        ("todo('no excuse', () => missing)", "a.test.js:3: ReferenceError"),
        ("plan(-1)", "a.test.js:3: TypeError: `count` must be a whole number"),
        ("command({ args: ['true'], status: 256 })", "a.test.js:3: Error: `status` must be from 0"),
        ("context()", "a.test.js:3: a context was acquired"),
        ("throw 7", "a.test.js: uncaught 7"),
        ("await new Promise(() => {})", "nothing will settle"),
        ("for (;;) {}", "`cpu` limit"),
        ("for (const a = []; ; ) a.push(new Uint8Array(1 << 24))", "`memory` limit"),
    ];
    for (script, message) in errors {
        js(&format!("pass('first');\n{script}"))
            .tap("--limit cpu=1.5 --limit memory=64MiB")
            .exits(1)
            .points(".")
            .has(message);
    }
}

#[test]
fn a_file_that_cannot_load_says_where() {
    js("if (;").tap("").exits(1).has("a.test.js:2: SyntaxError");
    js("import './b.js';").file("b.js", "\n\nif (;").tap("").exits(1).has("b.js:3: SyntaxError");
    js("import 'node:fs';").tap("").exits(1).has("this is not Node");
    js("import 'provebox:host.js';").tap("").exits(1).has("cannot import");
    js("").tap("").exits(1).has("no assertions were made");
}

#[test]
fn imports_stay_in_the_project() {
    for path in ["@OUTSIDE@/m.js", "../outside/m.js", "./link.js"] {
        let project = js(&format!("import '{path}'; pass();"))
            .file("../outside/m.js", "console.log('hunter2')");
        let project = project.link("link.js", "../outside/m.js");
        project.tap("").exits(1).has("--allow-read").lacks("hunter2");
        project.tap("--allow-read ../outside").exits(0).has("# hunter2");
    }
}

#[test]
fn a_module_saved_as_utf16_means_the_same() {
    let module = "\u{feff}export default `é\r\n`;".encode_utf16().flat_map(u16::to_le_bytes);
    js("import text from './m.js'; is(text, 'é\\n');")
        .bytes("m.js", &Vec::from_iter(module))
        .tap("")
        .exits(0);
}

#[test]
fn printing_cannot_forge_a_result() {
    let tap = "# ok 1\n# 1..1 { a: [1] }\nnot ok 1\n1..1\n";
    js("console.log('ok 1\\n1..1', { a: [1] }); fail();").tap("").exits(1).prints(tap);
}

#[test]
fn skip_all_and_bail_out_cannot_be_caught() {
    js("try { skipAll('why'); } finally { fail(); }").tap("").exits(0).prints("1..0 # SKIP why\n");
    js("subtest('a', () => { try { bailOut('why'); } catch {} }); pass();")
        .tap("")
        .exits(1)
        .prints("# a\nBail out!  why\n");
}

#[test]
fn an_exit_callback_can_fail_a_file_but_not_pass_one() {
    let exit = |code, rest| {
        js(&format!("test2AddCallbackExit((_, __, exit) => {{ exit.value = {code}; }}); {rest}"))
    };
    exit(3, "pass()").tap("").exits(1).has("exit code to 3");
    exit(3, "skipAll()").tap("").exits(1);
    exit(0, "fail()").tap("").exits(1);
    exit(0, "pass()").tap("").exits(0);
}

#[test]
fn a_lone_test_may_choose_the_formatter() {
    let project =
        js("const holds = test2FormatterSet('TAP'); pass(`${holds} ${test2Formatter()}`);");
    project.provebox("run .").exits(0).prints("ok 1 - true tap\n1..1\n");
    project.provebox("run . -v --format pretty").exits(0).has("false pretty");
    project.file("b.test.toml", PASSING).provebox("run . -v").exits(0).has("false pretty");
}

#[test]
fn the_file_waits_for_its_workers_within_their_limit() {
    let project = js("for (const pass of [true, false]) startWorker('./w.js', pass);");
    let project = project.file("w.js", "import { ok, sleep } from 'provebox';\nexport default (pass) => sleep(500).then(() => ok(pass));");
    project.tap("--limit workers=2").exits(1).points(".F").has("at w.js line 2.");
    project.tap("--limit workers=1").exits(1).has("--limit workers=2");
    js("export function f() {}\nstartWorker('f');").tap("").exits(1).has("if (!isWorker)");
}

#[test]
fn the_declarations_name_every_export() {
    let ran = js("console.log(Object.keys(t).join(' ')); pass();").tap("").exits(0);
    let declared = include_str!("../../guest-sdk/js/provebox.d.ts");
    for name in ran.stdout.lines().next().unwrap().split(' ').skip(1) {
        let forms =
            [format!("function {name}("), format!("function {name}<"), format!(" {name}: ")];
        assert!(forms.iter().any(|form| declared.contains(form)), "{name}");
    }
}

#[test]
fn a_second_plan_throws_at_its_line() {
    let ran = js("subtest('a', () => {\nplan(1);\nplan(2);\n});\npass();").tap("");
    ran.exits(1).points("F.").has("a.test.js:4: Error: there is a plan already");
}

#[test]
fn a_rejection_in_a_block_is_not_taken_for_handled() {
    js("todo('a', () => void Promise.resolve(Promise.reject(new Error('lost')))); pass();")
        .tap("")
        .exits(1)
        .has("Error: lost");
}

#[test]
fn a_worker_that_skips_ends_only_itself() {
    let project = js("startWorker('./w.js').wait(); fail();");
    let project = project
        .file("w.js", "import * as t from 'provebox'; export default () => t.skipAll('why');");
    project.tap("").exits(1).points(".F").has("# skip why");
}

#[test]
fn a_saved_tap_report_fails_if_its_file_did() {
    for script in [
        "plan(1); pass(); throw 1;",
        "test2AddCallbackExit((_, __, exit) => { exit.value = 3; }); skipAll();",
    ] {
        let project = js(script);
        project.provebox("run . --format tap=out.tap").exits(1);
        project.provebox("replay out.tap").exits(1);
        project.sh("prove -e cat out.tap").exits(1);
    }
}

#[test]
fn each_example_in_the_manual_of_functions_passes() {
    let blocks = include_str!("../../docs/functions.md").split("```js\n").skip(1);
    let examples: Vec<_> = blocks.map(|block| block.split_once("```").unwrap().0).collect();
    assert!(examples.len() > 10);
    for example in examples {
        js(example).tap("").exits(0).lacks("1..0");
    }
}
