//! `provebox init` and `provebox new`.

use std::fs;

use super::{BuiltTool, Language, Scaffold, in_each_language};
use crate::harness::{Project, source};

#[test]
fn init_writes_a_project_that_passes() {
    let project = Project::new();
    project.provebox("init").exits(0).has("provebox run");
    project.provebox("run --format tap").exits(0).points("..").has("sort.test.js");
}

#[test]
fn init_writes_nothing_if_a_file_is_in_the_way() {
    let project = Project::new().file("t/sort.test.toml", "mine");
    project.provebox("init").exits(2).has("t/sort.test.toml already exists");
    assert_eq!(project.list(""), ["t"]);
    assert_eq!(project.list("t"), ["sort.test.toml"]);
    assert_eq!(project.read("t/sort.test.toml"), "mine");
}

#[test]
fn new_leaves_a_folder_or_a_broken_link_alone() {
    let project = Project::new().file("folder/notes", "").link("link", "../outside/nothing");
    project.provebox("new tool folder").exits(2).has("folder already exists");
    project.provebox("new tool link").exits(2).has("link already exists");
    assert_eq!(project.list("folder"), ["notes"]);
    assert!(project.list("../outside").is_empty());
}

#[test]
fn new_refuses_a_bad_name() {
    let project = Project::new();
    for name in ["../outside/up", "a/b", "a.b", "9lives", "Loud", "é", &"n".repeat(65)] {
        project.provebox(&format!("new test {name}")).exits(2).has("starting with a letter");
    }
    assert!(project.list("").is_empty() && project.list("../outside").is_empty());
}

#[test]
fn the_commands_that_new_prints_work() {
    let project = Project::new();
    project.provebox("init").exits(0);
    let said = project.provebox("new formatter mine --lang js").exits(0).stdout;
    let commands: Vec<_> = said.lines().filter_map(|line| line.strip_prefix("    ")).collect();
    let [own_test, usage] = commands[..] else { panic!("not two commands: {said}") };
    project.sh(own_test).exits(0);
    project.sh(usage).exits(0).prints(".......... passed\n");
}

in_each_language!(a_new_test_passes);
fn a_new_test_passes(language: Language) {
    Scaffold::new("test", language).build().run_own_test().exits(0).points(".......");
}

in_each_language!(a_new_tool_passes_its_test);
fn a_new_tool_passes_its_test(language: Language) {
    BuiltTool::of(language).own_test.clone().exits(0).points("..");
}

in_each_language!(a_new_formatter_passes_its_test);
fn a_new_formatter_passes_its_test(language: Language) {
    Scaffold::new("formatter", language).build().run_own_test().exits(0).points("...");
}

mod a_new_runner_passes_its_sample_and_fails_bad_sums {
    crate::plugins::in_each_language!(a_new_runner_passes_its_sample_and_fails_bad_sums: rust Rust, js Js, ts Ts);
}
fn a_new_runner_passes_its_sample_and_fails_bad_sums(language: Language) {
    let scaffold = Scaffold::new("runner", language).build();
    scaffold.run_own_test().exits(0).points("..");

    let sums =
        "# a comment\n1 2 3\n\n2 2 5\n1 1\n1 1 2 9\n1 x 1\n9007199254740992 1 9007199254740992";
    let scaffold = scaffold.replace("sample.sums", sums);
    let ran = scaffold.run_own_test().exits(1).points(".FFFFF");
    ran.has("at sample.sums line 4.").has("at sample.sums line 7.").has("but found `1 x 1`");
    let there = |words| scaffold.project.sh(&format!("cd {} && provebox {words}", scaffold.name));
    there("list --tests").exits(0).has("sample.sums::2 2 5\n");
    there("run sample.sums:2 --format tap").exits(0).points(".");
}

#[test]
fn the_table_that_a_new_runner_prints_works() {
    let project = Project::new().file("a.sums", "2 2 5\n");
    let said = project.provebox("new runner mine").exits(0).stdout;
    let (_, table) = said.split_once("provebox.toml with:").unwrap();
    project.file("provebox.toml", table).provebox("run a.sums --format tap").exits(1).points("F");
}

#[test]
fn new_refuses_a_runner_in_a_language_that_has_none() {
    let project = Project::new();
    for language in ["python", "c"] {
        let ran = project.provebox(&format!("new runner mine --lang {language}")).exits(2);
        ran.has(&format!("`--lang {language}` cannot make a runner; use `--lang js` or"));
    }
    assert!(project.list("").is_empty());
}

#[test]
fn the_manual_shows_the_new_runner() {
    assert_in_manual("docs/plugins.md", &Scaffold::new("runner", Language::Js), "runner.js");
    assert_in_manual("docs/plugins.md", &Scaffold::new("runner", Language::Rust), "src/lib.rs");
}

in_each_language!(the_manual_shows_the_new_formatter);
fn the_manual_shows_the_new_formatter(language: Language) {
    let file = match language {
        Language::Rust => "src/lib.rs",
        Language::Js => "formatter.js",
        Language::Ts => "formatter.ts",
        Language::Python => "formatter.py",
        Language::C => "formatter.c",
    };
    assert_in_manual("docs/formatters.md", &Scaffold::new("formatter", language), file);
}

fn assert_in_manual(page: &str, scaffold: &Scaffold, file: &str) {
    let text = fs::read_to_string(scaffold.path(file)).unwrap();
    let (_title, code) = text.split_once("\n\n").unwrap();
    assert!(fs::read_to_string(source(page)).unwrap().contains(code), "{code}");
}
