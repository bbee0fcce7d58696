//! The four SDKs do the same, and call each other's tools.
//!
//! Outside JavaScript, one source plays the scenario that its file is named after. In Python it is built
//! into a component.

use std::fs;
use std::sync::LazyLock;

use super::{BuiltTool, Language, Scaffold, in_each_language, install_python};
use crate::harness::{Project, Ran, guest};

const RUST: &str = include_str!("../guests/examples/languages.rs");
const JS: &str = include_str!("guests/scenarios.js");
const PYTHON: &str = include_str!("guests/scenarios.py");
const C: &str = include_str!("guests/scenarios.c");

/// A project whose one test plays this scenario.
fn playing(scenario: &str, language: Language) -> Project {
    static BUILT_PYTHON: LazyLock<Vec<u8>> = LazyLock::new(|| build(Language::Python));
    static BUILT_C: LazyLock<Vec<u8>> = LazyLock::new(|| build(Language::C));

    let (project, component) = (Project::new(), format!("{scenario}.test.wasm"));
    match language {
        Language::Rust => project.bytes(&component, &guest("languages")),
        Language::Js => project.file("a.test.js", &format!("{JS}\n{scenario}();\n")),
        Language::Ts => project.file("a.test.ts", &format!("{JS}\n{scenario}() satisfies void;\n")),
        Language::Python => project.bytes(&component, &BUILT_PYTHON),
        Language::C => project.bytes(&component, &BUILT_C),
    }
}

fn build(language: Language) -> Vec<u8> {
    let (file, text) = scenarios(language);
    let scaffold = Scaffold::new("test", language).replace(file, text).make(&["SOURCE=test.py"]);
    fs::read(scaffold.path(&format!("{}.test.wasm", scaffold.name))).unwrap()
}

/// The name by which reports know a language's scenarios, and their text.
fn scenarios(language: Language) -> (&'static str, &'static str) {
    match language {
        Language::Rust => ("tests/guests/examples/languages.rs", RUST),
        Language::Js => ("a.test.js", JS),
        Language::Ts => ("a.test.ts", JS),
        Language::Python => ("test.py", PYTHON),
        Language::C => ("test.c", C),
    }
}

/// How TAP gives the place of the line that ends in this comment.
fn place(language: Language, mark: &str) -> String {
    let (file, text) = scenarios(language);
    format!("at {file} line {}", text.lines().position(|line| line.ends_with(mark)).unwrap() + 1)
}

/// Adds the tools of these languages, each under its language's name.
fn with_tools(mut project: Project, languages: &[Language]) -> Project {
    let mut config = String::new();
    for &language in languages {
        let tool = BuiltTool::of(language);
        config += &format!("tools.{} = '{}'\n", language.name(), tool.file);
        project = project.bytes(&tool.file, &tool.content);
    }
    project.file("provebox.toml", &config)
}

in_each_language!(the_common_scenario_gives_the_same_points);
fn the_common_scenario_gives_the_same_points(language: Language) {
    let ran = playing("common", language).file("data.txt", "in the project\n").tap("").exits(1);
    let is_shared = |line: &&str| !line.trim().starts_with('#') && !line.is_empty();
    let points: Vec<_> = ran.stdout.lines().filter(is_shared).collect();
    assert_eq!(points, include_str!("guests/common.tap").lines().collect::<Vec<_>>());
    let ran = ran.has("# a note\n").has("# a diagnostic\n");
    ran.has(&format!("{}.", place(language, "direct")))
        .has(&format!("{}.", place(language, "helper")));
}

in_each_language!(every_tool_reports_at_its_caller_and_can_be_intercepted);
fn every_tool_reports_at_its_caller_and_can_be_intercepted(language: Language) {
    let ran = with_tools(playing("tools", language), &Language::ALL).tap("").exits(1);
    let ran = ran.points(&"...F.".repeat(5));
    assert_eq!(ran.stderr.matches(&format!("{}.", place(language, "wrong count"))).count(), 5);
}

in_each_language!(toml_calls_a_tool);
fn toml_calls_a_tool(language: Language) {
    let tool = language.name();
    let call = |count| format!("[[test]]\ntool = '{tool}'\npath = 'f'\ncount = {count}\n");
    let project = Project::toml(&format!("files.f = \"a\\nb\"\n{}{}", call(2), call(3)));
    with_tools(project, &[language]).tap("").exits(1).points(".F").has("at a.test.toml line 6.");
}

in_each_language!(skipping_all_ends_the_file);
fn skipping_all_ends_the_file(language: Language) {
    playing("skips", language).tap("").exits(0).prints("1..0 # SKIP not today\n");
}

in_each_language!(a_missing_program_ends_the_file_at_its_line);
fn a_missing_program_ends_the_file_at_its_line(language: Language) {
    let place = place(language, "cannot start").replace("at ", "").replace(" line ", ":");
    playing("missing", language)
        .provebox("run .")
        .exits(1)
        .has("not in PATH")
        .has(&place)
        .lacks("unreached");
}

#[test]
fn declared_arguments_are_checked_before_anything_runs() {
    for language in [Language::Python, Language::C] {
        for (keys, complaint) in [
            ("path = 'f'\ncuont = 1", "did you mean `count`?"),
            ("path = 'f'\ncount = true", "`count` must be an integer"),
            ("path = 'f'", "`count` is missing"),
        ] {
            let text = format!(
                "[[test]]\nargs = ['true']\n[[test]]\ntool = '{}'\n{keys}",
                language.name()
            );
            with_tools(Project::toml(&text), &[language])
                .tap("")
                .exits(1)
                .has(complaint)
                .lacks("true: status");
        }
    }
}

#[test]
fn an_exception_in_a_python_tool_gives_its_line() {
    let project = Project::toml("[[test]]\ntool = 'python'\npath = 'absent'\ncount = 1");
    let ran = with_tools(project, &[Language::Python]).tap("").exits(1).points("F");
    ran.has("FileNotFoundError at python.py line 7");
}

#[test]
fn a_python_exception_fails_its_subtest_or_else_the_file() {
    let ran = playing("raises", Language::Python).tap("").exits(1).points("F.");
    let ran = ran.has(&format!("KeyError {}: 'inner'", place(Language::Python, "in a subtest")));
    ran.has(&format!("SystemExit {}: 0", place(Language::Python, "in the file")));
}

#[test]
fn awkward_text_and_values_survive() {
    for language in [Language::Python, Language::C] {
        playing("awkward", language).tap("").exits(0).points("......");
    }
}

/// Checks a file of four tests: `good`, which has the tag `quick`, `broken`, `idle` and `good`.
fn has_parts(project: &Project, file: &str) -> Ran {
    let ids = ["good", "broken", "idle", "good #2"].map(|name| format!("{file}::{name}\n"));
    project.provebox("list --tests .").exits(0).prints(&ids.concat());
    project.provebox(&format!("run {file}::good --format tap")).exits(0).points(".");
    project.provebox(&format!("run {file}::broken --format tap")).exits(1).points("F");
    project.tap("--tag quick").exits(0).points(".");
    project.tap("").exits(1).points(".FF.").has("the test made no assertion")
}

#[test]
fn a_c_test_has_parts_that_can_be_chosen() {
    has_parts(&playing("parts", Language::C), "parts.test.wasm")
        .has(&place(Language::C, "asserts nothing"));
}

#[test]
fn so_does_a_python_test_whose_main_prepares_for_them() {
    let text = include_str!("guests/parts.py");
    let line = |part| text.lines().position(|line| line.contains(part)).unwrap() + 1;
    install_python();
    has_parts(&Project::new().file("a.test.py", text), "a.test.py")
        .has(&format!("RuntimeError at a.test.py line {}: `@test` belongs", line("too late")))
        .has(&format!("at a.test.py line {}.", line("\"idle\"")));
}

#[test]
fn a_c_block_may_be_left_early() {
    playing("leaves", Language::C).tap("").exits(1).points("..F").lacks("not ok 3 - unforgiven #");
}

#[test]
fn a_python_tools_optional_parameters_are_checked() {
    let source = "def main(count: int | None = None) -> None:\n    pass\n";
    let scaffold = Scaffold::new("tool", Language::Python).replace("tool.py", source).make(&[]);
    let project =
        Project::toml("[[test]]\ntool = 't'\ncount = 1\n[[test]]\ntool = 't'\ncount = 'one'")
            .bytes("t.wasm", &fs::read(scaffold.path("tool.wasm")).unwrap())
            .file("provebox.toml", "tools.t = 't.wasm'");
    project
        .tap("")
        .exits(1)
        .has("a.test.toml:6: `count` must be an integer")
        .lacks("a.test.toml:3");
}
