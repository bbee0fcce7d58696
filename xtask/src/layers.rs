//! Checks the rules of `docs/architecture.md` that the compiler cannot.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::tree::{files, root};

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
    "program",
    "suite",
    "stage",
    "choice",
    "update",
    "schedule",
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

/// The modules that follow a prefix such as `crate::`, alone or in braces.
fn imports<'a>(source: &'a str, prefix: &str) -> BTreeSet<&'a str> {
    let heads = source.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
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
            imports(&source, "crate::").into_iter().filter(|it| rank(it) > rank(&name)).collect();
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

/// The text of each of the host's files, without its unit tests, by its path from `host`.
fn product_files() -> BTreeMap<String, String> {
    let host = root().join("host");
    let paths = ["src", "sandbox/src"].into_iter().flat_map(|it| files(&host, it).unwrap());
    let read = |path: PathBuf| {
        let text = fs::read_to_string(host.join(&path)).unwrap();
        let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
        (path.to_str().unwrap().to_owned(), product)
    };
    paths.filter(|path| !path.ends_with("tests.rs")).map(read).collect()
}

fn files_where(holds: impl Fn(&str) -> bool) -> Vec<String> {
    product_files().into_iter().filter(|(_, text)| holds(text)).map(|(path, _)| path).collect()
}

#[test]
fn only_one_module_knows_of_bats() {
    let knowing = files_where(|text| text.to_lowercase().contains("bats"));
    assert!(!knowing.is_empty());
    assert!(knowing.iter().all(|path| path.starts_with("src/program/")), "{knowing:?}");
}

#[test]
fn an_error_is_a_string_only_on_its_way_to_a_guest() {
    // Whether the text after a `Result<` has `String` as the last of several parameters.
    let has_string_error = |rest: &str| {
        let mut depth = 1;
        let end = rest.find(|c| {
            depth += i32::from(c == '<') - i32::from(c == '>');
            depth == 0
        });
        end.is_some_and(|end| rest[..end].trim_end_matches([',', ' ', '\n']).ends_with(", String"))
    };
    let found = files_where(|text| {
        text.match_indices("Result<").any(|(at, start)| has_string_error(&text[at + start.len()..]))
    });
    assert_eq!(found, ["src/testing/answer.rs"]);
}

#[test]
fn the_parts_of_these_modules_import_in_no_circle() {
    for module in ["choice", "cli", "formatting", "program", "schedule", "stage", "suite"] {
        let mut parts = BTreeMap::<String, BTreeSet<String>>::new();
        for (path, text) in product_files() {
            let Some(inside) = path.strip_prefix(&format!("src/{module}/")) else { continue };
            let text = text.replace(&format!("crate::{module}::"), "part::");
            let text = if inside.contains('/') { text } else { text.replace("super::", "part::") };
            let part = inside.split(['/', '.']).next().unwrap().to_owned();
            parts
                .entry(part)
                .or_default()
                .extend(imports(&text, "part::").into_iter().map(Into::into));
        }
        // Take away the parts that import none of the rest, until none or a circle is left. A name
        // that is no part's is defined in `mod.rs`, which imports them all.
        let names = BTreeSet::from_iter(parts.keys().cloned());
        for (part, imported) in &parts {
            assert!(imported.is_subset(&names), "{module}/{part} imports from mod.rs");
        }
        while let Some(part) = parts
            .keys()
            .find(|part| parts[*part].iter().all(|it| it == *part || !parts.contains_key(it)))
        {
            parts.remove(&part.clone());
        }
        assert!(parts.is_empty(), "in {module}, a circle is among {:?}", parts.keys());
    }
}
