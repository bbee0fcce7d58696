//! Where the binary's bundled plugins come from.

use std::fs;

use crate::harness::{BINARY, PASSING, PLUGINS, Project, source};

#[test]
fn the_binary_holds_the_committed_plugins() {
    let files = fs::read_dir(source("host/bundled")).unwrap().map(|entry| entry.unwrap().path());
    let plugins = Vec::from_iter(files.filter(|file| file.extension() == Some("wasm".as_ref())));
    assert!(!plugins.is_empty());

    let binary = fs::read(BINARY).unwrap();
    for plugin in plugins {
        assert!(memchr::memmem::find(&binary, &fs::read(&plugin).unwrap()).is_some(), "{plugin:?}");
    }
}

/// Without this, the other tests could be running the committed plugins after an edit.
#[test]
fn only_a_debug_build_reads_its_plugins_from_a_folder() {
    let project = Project::toml(PASSING);
    let swapped = format!(
        "cp {}/*.wasm ../outside && cp ../outside/jsonl.wasm ../outside/tap.wasm &&
         PROVEBOX_BUNDLE=../outside provebox run . --format tap",
        PLUGINS.display()
    );
    let report = if cfg!(debug_assertions) { r#""assert":"# } else { "1..3" };
    project.sh(&swapped).exits(0).has(report);
}

#[cfg(debug_assertions)]
#[test]
fn a_plugin_that_the_folder_lacks_is_not_taken_from_the_binary() {
    let lacking = format!(
        "cp {}/*.wasm ../outside && rm ../outside/tap.wasm &&
         PROVEBOX_BUNDLE=../outside provebox run . --format tap",
        PLUGINS.display()
    );
    Project::toml(PASSING).sh(&lacking).exits(2).has("formatter tap: cannot read the file");
}

/// The binary has the traits of its own runners from the build script, by another way than the rest.
#[test]
fn without_a_folder_the_plugins_in_the_binary_are_found_and_run() {
    let project = Project::toml(PASSING).file("b.t", "  $ true\n").file("c.txtar", "exec true\n");
    project.sh("env -u PROVEBOX_BUNDLE provebox run . --format tap").exits(0).points("...");
}
