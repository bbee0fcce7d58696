//! Checks that the host's modules import in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::tree::root;

/// The modules of the host, from the bottom up. Each may import only from those before it. The
/// first five are those of `provebox-sandbox`.
const ORDER: &[&str] = &[
    "lock",
    "signal",
    "limits",
    "process",
    "confine",
    "clock",
    "stop",
    "text",
    "folder",
    "plugin",
    "hub",
    "halt",
    "policy",
    "tap",
    "engine",
    "formatting",
    "testing",
    "report",
    "store",
    "replay",
    "config",
    "suite",
    "scaffold",
    "cli",
];

/// The text of a module and of all that are inside it.
fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

fn modules() -> BTreeMap<String, String> {
    let paths = fs::read_dir(root().join("host/src")).unwrap().map(|entry| entry.unwrap().path());
    let named =
        paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), source(&path)));
    named.filter(|(name, _)| name != "lib" && name != "main").collect()
}

/// The modules that follow `crate::`, alone or in braces.
fn imports(source: &str) -> BTreeSet<&str> {
    let heads = source.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap_or_default().split(", ").collect(),
        None => vec![rest],
    });
    heads.filter_map(|head| head.split(|c: char| !c.is_alphanumeric() && c != '_').next()).collect()
}

#[test]
fn no_import_runs_back_up() {
    let rank = |name: &str| ORDER.iter().position(|known| *known == name).expect(name);
    for (name, source) in modules() {
        let upward: Vec<_> =
            imports(&source).into_iter().filter(|it| rank(it) > rank(&name)).collect();
        assert!(upward.is_empty(), "{name} imports {upward:?}");
    }
}

#[test]
fn only_three_modules_know_of_wasmtime() {
    let knowing = modules().into_iter().filter(|(_, source)| source.contains("wasmtime::"));
    assert_eq!(
        knowing.map(|(name, _)| name).collect::<Vec<_>>(),
        ["engine", "formatting", "testing"]
    );
}
