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

in_each_language!(the_manual_shows_the_new_formatter);
fn the_manual_shows_the_new_formatter(language: Language) {
    let file = match language {
        Language::Rust => "src/lib.rs",
        Language::Js => "formatter.js",
        Language::Python => "formatter.py",
        Language::C => "formatter.c",
    };
    let text = fs::read_to_string(Scaffold::new("formatter", language).path(file)).unwrap();
    let (_title, code) = text.split_once("\n\n").unwrap();
    assert!(fs::read_to_string(source("docs/plugins.md")).unwrap().contains(code), "{code}");
}
