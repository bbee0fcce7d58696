//! Completions, the man page and the schemas.

use crate::harness::{Project, source};

#[test]
fn bash_completes_flags() {
    let ask = "source <(provebox completions bash); COMP_WORDS=(provebox run --sh); COMP_CWORD=2; _provebox provebox --sh run; echo ${COMPREPLY[@]}";
    Project::new().sh(ask).exits(0).prints("--shuffle --shard\n");
}

#[test]
fn the_man_page_has_each_commands_flags() {
    let ran = Project::new().provebox("man").exits(0);
    ran.has(".TH provebox 1").has(".SH \"PROVEBOX REPLAY\"").has(r"\-\-allow\-write");
}

/// Debian's package installs for Debian's Python, which need not be first in `PATH`.
const VALIDATE: &str = "/usr/bin/python3 -c 'import json, jsonschema, sys, tomllib
for path in sys.argv[1:]: jsonschema.validate(tomllib.load(open(path, \"rb\")), json.load(open(\"schema\")))'";

#[test]
fn the_schemas_accept_real_files_and_refuse_mistakes() {
    let manual = std::fs::read_to_string(source("docs/cli.md")).unwrap();
    let config = manual.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    let project = Project::new().file("config", config).file("bad", "[[test]]\nstdot = 'a'");
    let tests = format!(
        "{}/*.test.toml {}/*.test.toml",
        source("examples").display(),
        source("tests/toolkit/suite").display()
    );
    project.sh(&format!("provebox schema test >schema && {VALIDATE} {tests}")).exits(0);
    project.sh(&format!("{VALIDATE} bad")).exits(1).has("stdot");
    project.sh(&format!("provebox schema config >schema && {VALIDATE} config")).exits(0);
}

/// provebox lists the keys that it knows when it is given one far from any.
#[test]
fn the_schemas_have_every_key_that_provebox_knows() {
    let unknown = "zzzzzzzzzzzzzzzzzzzz = 1";
    let places = [
        ("a.test.toml", "", "test", "/properties"),
        ("a.test.toml", "[[test]]", "test", "/properties/test/items/then/properties"),
        (
            "a.test.toml",
            "[[test]]\nargs = ['a']\n[test.stdout]",
            "test",
            "/definitions/matcher/anyOf/1/properties",
        ),
        ("provebox.toml", "", "config", "/properties"),
        ("provebox.toml", "[allow]", "config", "/properties/allow/properties"),
        ("provebox.toml", "[limits]", "config", "/properties/limits/properties"),
    ];
    for (file, table, schema, pointer) in places {
        let project = Project::new().file(file, &format!("{table}\n{unknown}"));
        let errors = project.tap("").stderr;
        let mut known: Vec<_> =
            errors.split_once("one of: ").unwrap().1.trim_end().split(", ").collect();
        known.sort_unstable();
        let schema: serde_json::Value =
            serde_json::from_str(&project.provebox(&format!("schema {schema}")).stdout).unwrap();
        assert_eq!(
            Vec::from_iter(schema.pointer(pointer).unwrap().as_object().unwrap().keys()),
            known
        );
    }
}
