//! Formatters in Python and C, beyond what their scaffolds do.

use std::fs;

use super::{Language, Scaffold};
use crate::harness::Project;

const NESTED: &str = "import { pass, subtest } from 'provebox';
    const buffered = (name, body) => subtest(name, body, { buffered: true });
    pass('é');
    buffered('a', () => { buffered('b', () => pass('c')); pass('d'); });";

/// Builds the outline formatter, checks it, and gives a project that uses it.
fn outlines(language: Language, file: &str, text: &str) -> Project {
    let scaffold = Scaffold::new("formatter", language).replace(file, text).build();
    let plugin = if language == Language::C { "formatter.wasm" } else { file };
    let project = Project::new()
        .bytes(plugin, &fs::read(scaffold.path(plugin)).unwrap())
        .file(
            "provebox.toml",
            &format!("formatters.o = {{ path = '{plugin}', options.bullet = '*' }}"),
        )
        .file("a.test.js", NESTED);

    let ran = project.provebox("run . --format o").exits(0);
    let stderr = ran.prints("a.test.js\n* 1 é\n* 2 a b c d\n").stderr;
    assert!(
        stderr.lines().filter(|line| !line.starts_with("provebox: compiling")).eq(["2 passed"])
    );
    project.provebox(&format!("run . --format {plugin}")).exits(2).has("`bullet` must be a string");
    project
}

#[test]
fn one_in_c_gets_its_options_and_subtests() {
    outlines(Language::C, "formatter.c", include_str!("guests/outline.c"));
}

#[test]
fn one_in_python_does_too_and_its_exceptions_give_their_line() {
    let text = include_str!("guests/outline.py");
    let line = text.lines().position(|line| line.contains("raise ValueError")).unwrap() + 1;
    let project = outlines(Language::Python, "formatter.py", text);
    let project = project.file("a.test.js", "import { pass } from 'provebox'; pass('poison');");
    let ran = project.provebox("run . --format o").exits(2);
    ran.has(&format!("ValueError at formatter.py line {line}: poisoned"));
}
