//! Configuring and checking plugins.

use sha2::{Digest, Sha256};

use crate::harness::{FAILING, PASSING, Project, guest};

#[test]
fn a_pin_must_match_and_options_fill_in_arguments() {
    let pinned = |hash: &str| {
        let config = format!(
            "[tools.lines]\npath = 'l.wasm'\nsha256 = '{hash}'\noptions = {{ path = 'f', count = 9 }}"
        );
        let project = Project::toml("files.f = \"a\\n\"\n[[test]]\ntool = 'lines'\ncount = 1");
        project.guest("tool", "l.wasm").file("provebox.toml", &config).tap("")
    };
    pinned(&format!("{:x}", Sha256::digest(guest("tool")))).exits(0).points(".");
    pinned(&"0".repeat(64)).exits(1).has("not the pinned");
}

#[test]
fn check_shows_what_a_plugin_is() {
    let project = Project::new()
        .guest("tool", "t.wasm")
        .guest("formatter", "f.wasm")
        .file("junk.wasm", "junk");
    project
        .provebox("plugin check t.wasm")
        .exits(0)
        .has("role       tool\ninterface  1.1.0\n")
        .has("provebox:plugin/hub@1.1.0");
    project
        .provebox("plugin check f.wasm")
        .exits(0)
        .has("ok    a bail-out in a subtest")
        .lacks("FAIL");
    project
        .provebox("plugin check junk.wasm")
        .exits(2)
        .has("junk.wasm: it is not a WebAssembly component");
}

#[test]
fn check_finds_a_formatter_that_cannot_take_an_awkward_run() {
    let careless =
        "export default class {\n  write(out, event) { out.print(event.trace.frame[1]); }\n}";
    let ran = Project::new().file("f.js", careless).provebox("plugin check f.js").exits(1);
    ran.has("ok    an empty run").has("FAIL  unknown facets").has("f.js:2: TypeError");
}

#[test]
fn the_bundled_formatters_pass_the_check() {
    for name in ["github", "html", "jsonl", "junit", "pretty", "tap"] {
        let bundled = crate::harness::source(&format!("host/bundled/{name}.wasm"));
        Project::new().provebox(&format!("plugin check {}", bundled.display())).exits(0);
    }
}

#[test]
fn a_plugin_for_a_later_interface_asks_for_an_upgrade() {
    let later = wat::parse_str(
        r#"(component (instance $api) (export "provebox:plugin/formatter-api@1.7.0" (instance $api)))"#,
    );
    let project = Project::toml(PASSING).bytes("f.wasm", &later.unwrap());
    project
        .tap("--format f.wasm")
        .exits(2)
        .has("it needs interface 1.7.0, and this provebox has 1.1; upgrade provebox");
}

#[test]
fn a_script_has_only_its_roles_rights() {
    for source in ["import 'provebox'", "globalThis['provebox:shelf'].readFile('a.test.toml')"] {
        let project = Project::toml(PASSING)
            .file("f.js", &format!("{source}; export default class {{ write() {{}} }}"));
        project.tap("--format f.js").exits(2).prints("").has("formatter f.js");
    }
    let project = Project::toml("[[test]]\ntool = 'a'")
        .file("provebox.toml", "tools = { a = 'a.js', b = 'b.js' }");
    let calling = |other| {
        format!("import {{ tool }} from 'provebox'; export default () => tool('{other}')();")
    };
    project
        .file("a.js", &calling("b"))
        .file("b.js", &calling("a"))
        .tap("--limit nesting=8")
        .exits(1)
        .has("`nesting` limit");
}

#[test]
fn the_example_formatter_summarises_in_markdown() {
    let project = Project::toml(&format!("{FAILING}name = '<b>|'"))
        .file("m.js", include_str!("../../examples/plugins/markdown.js"));
    project
        .provebox("run . --format m.js")
        .exits(1)
        .has("| a\\.test\\.toml | **failed** | 2 | 1 |")
        .has(r"\<b\>\|");
    project.provebox("plugin check m.js").exits(0);
}

/// These stand for plugins that users have built. They are never rebuilt.
#[test]
fn plugins_built_for_interface_1_0_0_still_run() {
    let fixture = |name: &str| {
        std::fs::read(crate::harness::source(&format!("tests/fixtures/1.0.0/{name}.wasm"))).unwrap()
    };
    let project =
        Project::toml("files.f = \"a\\n\"\n[[test]]\ntool = 'lines'\npath = 'f'\ncount = 2");
    let project = project
        .bytes("b.test.wasm", &fixture("test"))
        .bytes("l.wasm", &fixture("tool"))
        .bytes("f.wasm", &fixture("formatter"));
    project
        .file("provebox.toml", "tools.lines = 'l.wasm'")
        .provebox("run . --format f.wasm")
        .exits(1)
        .prints("F......... FAILED\n");
}

#[test]
fn a_pin_covers_the_modules_that_a_script_imports() {
    let tool = "import './lib/a.js';\nexport default async ({ module }) => void (module && await import(module));";
    let project = Project::toml("[[test]]\ntool = 't'\n[[test]]\nargs = ['true']")
        .file("t.js", tool)
        .file("lib/a.js", "export * from \"../b.js\";")
        .file("b.js", "import './t.js';")
        .file("other.js", "");
    let shown = project.provebox("plugin check t.js").exits(0).stdout;
    let pin = shown.lines().find_map(|line| line.strip_prefix("sha256")).unwrap().trim();
    let project =
        project.file("provebox.toml", &format!("tools.t = {{ path = 't.js', sha256 = '{pin}' }}"));
    project.tap("").exits(0);

    let project = project.file("a.test.toml", "[[test]]\ntool = 't'\nmodule = './other.js'");
    project.tap("").exits(1).has("pin does not cover it");
    project.file("b.js", "").tap("").exits(1).has("not the pinned");
}

#[test]
fn a_script_without_imports_is_pinned_by_its_own_hash() {
    let tool = "import { pass } from 'provebox'; export default () => pass();";
    let config = format!("tools.t = {{ path = 't.js', sha256 = '{:x}' }}", Sha256::digest(tool));
    Project::toml("[[test]]\ntool = 't'")
        .file("t.js", tool)
        .file("provebox.toml", &config)
        .tap("")
        .exits(0);
}

#[test]
fn any_tool_takes_a_name_and_project_paths_from_toml() {
    let test = |name, count| {
        format!("[[test]]\ntool = 'lines'\nname = '{name}'\npath.project = 'f'\ncount = {count}\n")
    };
    let project = Project::toml(&[test("right", 1), test("wrong", 2)].concat()).file("f", "a\n");
    let project = project.guest("tool", "l.wasm").file("provebox.toml", "tools.lines = 'l.wasm'");
    project.tap("--filter right").exits(0).points(".");
    project.tap("--filter wrong").exits(1).points("F");
}

#[test]
fn a_tool_that_untrusted_drops_says_so() {
    let project =
        Project::toml("[[test]]\ntool = 't'").file("../outside/t.js", "export default () => {};");
    let project = project.file("provebox.toml", "tools.t = '@OUTSIDE@/t.js'");
    project.tap("--untrusted").exits(1).has("--untrusted drops it");
}

#[test]
fn a_formatters_exception_is_not_called_a_trap() {
    let project = Project::toml(PASSING)
        .file("f.js", "export default class { write() { throw new Error('mine'); } }");
    project.provebox("run . --format f.js").exits(2).has("f.js:1: Error: mine").lacks("wasm");
}

#[test]
fn check_points_out_a_misspelt_method_of_a_formatter() {
    let check = |methods: &str| {
        let formatter = format!("export default class {{ write() {{}} {methods} }}");
        Project::new().file("f.js", &formatter).provebox("plugin check f.js")
    };
    for stray in ["endrun", "endRn", "on_run_end", "runEnd"] {
        check(&format!("{stray}() {{}}")).exits(1).has(stray).has("did you mean `endRun`?");
    }
    check("summary() {} endFiles() {} startRun() { this.endFiles(); }").exits(0);
}

#[test]
fn a_feature_of_webassembly_that_does_not_run_is_named() {
    for (field, feature) in [
        ("(tag $t) (func (throw $t))", "uses WebAssembly exceptions"),
        ("(type $s (struct)) (func (drop (struct.new $s)))", "uses WebAssembly garbage collection"),
    ] {
        let module = format!(r#"module {field} (func (export "_start"))"#);
        for text in [format!("({module})"), format!("(component (core {module}))")] {
            let project = Project::new().bytes("a.test.wasm", &wat::parse_str(text).unwrap());
            project.tap("").exits(1).has(feature).lacks("invalid");
        }
    }
}

#[test]
fn a_variable_that_only_a_components_libraries_name_gets_no_hint() {
    let component =
        wat::parse_str(r#"(module (memory 1) (data (i32.const 0) " RUST_BACKTRACE "))"#);
    let project = Project::new().bytes("a.test.wasm", &component.unwrap());
    project.sh("RUST_BACKTRACE=1 provebox run .").exits(1).lacks("withholds");
    let project = project.file("a.test.js", "throw 'RUST_BACKTRACE';");
    project.sh("RUST_BACKTRACE=1 provebox run a.test.js").exits(1).has("withholds");
}
