//! Tests and tools that misbehave. Each must fail its own file, and no other.

use crate::harness::{PASSING, Project, guest};

#[test]
fn a_guest_that_breaks_the_rules_is_stopped_with_a_reason() {
    let scenarios = [
        ("panic", "on purpose"),
        ("trap", "it crashed"),
        ("exit", "it exited instead of returning"),
        ("recurse", "it ran out of stack"),
        ("push", "left a subtest or todo open"),
        ("pop", "pop-subtest has no push-subtest"),
        ("cross", "pop-subtest has no push-subtest"),
        ("replan", "there is a plan already"),
        ("malformed", "a facet is malformed"),
        ("shadow", "the name `assert` is taken"),
        ("boundary", "the name `provebox` is taken"),
        ("parent", "only the end of a subtest"),
        ("nodes", "a value is malformed"),
    ];
    for (scenario, reason) in scenarios {
        let project = Project::scenarios(&[scenario]).file("z.test.toml", PASSING);
        project.tap("-j1").exits(1).points("F.").has("ok 1 - before").has(reason);
    }
}

#[test]
fn what_a_guest_prints_cannot_forge_a_result() {
    let project = Project::scenarios(&["forge"]);
    project.tap("").exits(1).points(".F").has("# ok 2 - forged␍ok 3").has("\n# Bail out!\n");
}

#[test]
fn no_path_leads_a_guest_out() {
    let project = Project::scenarios(&["escape"]).file("../outside/secret", "hunter2");
    let project = project.link("link", "../outside");
    project.tap("").exits(0).points(&".".repeat(20));
    assert_eq!(project.list("../outside"), ["secret"]);
}

#[test]
fn a_guest_sees_granted_variables_only() {
    let project = Project::scenarios(&["variable"]);
    let run = |flags| project.sh(&format!("TOKEN=x provebox run . --format tap {flags}"));
    run("--trust").has("TOKEN=None");
    run("--allow-env TOKEN").has("TOKEN=Some(\"x\")");
}

#[test]
fn a_file_that_is_no_test_component_says_what_it_is() {
    let test = guest("test");
    let files = [
        (&test[..test.len() / 2], "it is not a valid component"),
        (b"", "it is not a WebAssembly component"),
        (&wat::parse_str("(module)").unwrap(), "it is a core WebAssembly module"),
        (&wat::parse_str("(component)").unwrap(), "it is not a provebox test"),
        (&guest("formatter"), "it is a formatter, not a test"),
    ];
    for (bytes, reason) in files {
        let project = Project::new().bytes("a.test.wasm", bytes).file("b.test.toml", PASSING);
        project.tap("").exits(1).points("F.").has(&format!("a.test.wasm: {reason}"));
    }
}

#[test]
fn a_tool_has_no_more_power_than_its_caller() {
    let acts = [
        ("panic", "on purpose"),
        ("pop", "pop-todo has no push-todo"),
        ("push", "tool `rogue`: it left a subtest or todo open"),
        ("recurse", "`nesting` limit"),
    ];
    let rogue = |keys: &str| {
        let project = Project::toml(&format!("\n[[test]]\ntool = 'rogue'\n{keys}"));
        let project = project.guest("rogue_tool", "r.wasm").file("../outside/secret", "");
        project.file("provebox.toml", "tools.rogue = 'r.wasm'").tap("").exits(1)
    };
    for (act, reason) in acts {
        rogue(&format!("act = '{act}'\ntodo = 'not even this forgives it'")).has(reason);
    }
    rogue("act = 'relocate'").has("at a.test.toml line 2.");
    rogue("act = '@OUTSIDE@/secret'").points("F");
}
