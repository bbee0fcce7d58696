//! Formatters that misbehave, and text that must not drive a terminal.

use crate::harness::{PASSING, Project};

fn rogue(act: &str) -> Project {
    let config = format!("[formatters.rogue]\npath = 'r.wasm'\noptions.act = '{act}'");
    Project::toml(PASSING).guest("rogue_formatter", "r.wasm").file("provebox.toml", &config)
}

#[test]
fn one_that_fails_is_dropped_and_the_others_finish() {
    let acts = [
        ("panic", "on purpose"),
        ("spin", "--limit formatter-timeout=4s"),
        ("sleep", "--limit formatter-timeout=4s"),
        ("flood", "`output` limit"),
        ("allocate", "`memory` limit"),
    ];
    for (act, reason) in acts {
        // A short timeout would end the others first on a busy machine.
        let timeout = if reason.contains("timeout") { 2 } else { 600 };
        let limits = format!("--limit formatter-timeout={timeout} --limit output=1MiB");
        let ran = rogue(act).tap(&format!("--format rogue=out {limits}"));
        ran.exits(2).points("...").has("1..3").has("provebox: formatter rogue: ").has(reason);
    }
    rogue("").tap("--format rogue=out --limit formatter-timeout=2").exits(0);
}

#[test]
fn it_sees_no_file_and_no_variable() {
    let ran = rogue("pry").provebox("run . --format rogue --allow-env PATH --allow-read /");
    ran.exits(0).has("files: false, variables: 0");
}

#[test]
fn one_that_asks_for_more_is_refused_by_the_imports_name() {
    for import in ["provebox:plugin/process@1.0.0", "wasi:sockets/tcp@0.2.0"] {
        let component = wat::parse_str(format!(
            r#"(component
                (import "{import}" (instance))
                (instance $api)
                (export "provebox:plugin/formatter-api@1.0.0" (instance $api)))"#
        ));
        let project = Project::toml(PASSING).bytes("f.wasm", &component.unwrap());
        project.tap("--format f.wasm").exits(2).prints("").has(&format!("imports `{import}`"));
    }
}

#[test]
fn the_import_that_jco_adds_is_refused_with_the_flag_that_removes_it() {
    for (api, words) in [("formatter-api", "--format a.test.wasm"), ("test-api", "")] {
        let component = wat::parse_str(format!(
            r#"(component
                (import "wasi:http/types@0.2.10" (instance (export "f" (func))))
                (instance $api)
                (export "provebox:plugin/{api}@1.0.0" (instance $api)))"#
        ));
        let ran = Project::new().bytes("a.test.wasm", &component.unwrap()).tap(words);
        ran.has("imports `wasi:http/types@0.2.10`").has("`--disable http fetch-event`");
    }
}

#[test]
fn only_colour_and_movement_reach_a_terminal() {
    rogue("title").on_terminal("run . --format rogue").has("\x1b[31mred\x1b[0m␛]0;title␇");
}

#[test]
fn control_sequences_in_names_and_output_are_shown() {
    let test = r#"[[test]]
        name = "\u001b[2J\u009b\u202e"
        args = ["printf", '\033]0;title\a']"#;
    for format in ["pretty", "tap"] {
        let ran = Project::toml(test).provebox(&format!("run . --format {format}")).exits(1);
        ran.has("␛[2J⟨U+009B⟩⟨U+202E⟩").has("␛]0;title␇").lacks("\x1b");
    }
}
