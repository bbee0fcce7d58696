//! The cases of trycmd.

use super::{declines, run, updates};
use crate::harness::Project;

fn fence(lines: &str) -> String {
    format!("```\n{lines}\n```\n")
}

/// A project in which `cmd/a.toml` is a case.
fn case(text: &str, options: &str) -> Project {
    let config = format!("kinds.trycmd = ['cmd']\n[trycmd]\n{options}");
    Project::new().file("cmd/a.toml", text).file("provebox.toml", &config)
}

#[test]
fn a_failure_has_its_line_and_only_the_lines_that_differ() {
    let text = fence("$ printf 'v1\\nx\\nnew\\n'\nv[..]\n...\nold\n");
    run("a.trycmd", &text)
        .exits(1)
        .has("a.trycmd line 2")
        .has("  v[..]\n#   ...\n# - old\n# + new\n");
    run("a.trycmd", &fence("$ sh -c 'exit 3'"))
        .exits(1)
        .has("expected exit code 0, got exit code 3");
    run("a.trycmd", &fence("$ sh -c 'kill $$'\n? failed")).exits(1).has("got signal 15");
}

#[test]
fn a_missing_program_fails_unless_an_option_skips_it() {
    let project = Project::new()
        .file("a.trycmd", &fence("$ nothing\n$ false\n$ own"))
        .script("own", "#!/bin/sh");
    let with = |project: Project, options| {
        project.file("provebox.toml", &format!("programs.own = 'own'\n[trycmd]\n{options}"))
    };
    let project = with(project, "");
    project.tap("").points("FF.").has("cannot run `nothing`");
    let project = with(project, "skip_missing = true");
    project.tap("").points(".F.").has("# skip `nothing` is not");
    with(project, "skip_missing = true\nsearch_path = false").tap("").exits(0).has("ok 3 - own\n");
}

#[test]
fn options_stand_for_the_harness() {
    let text = "args = ['-c', 'echo $A $B 12ms']\nenv.add = { A = 'x', B = 'b' }\nstdout = \"[FRUIT] b [TIME]\\n\"";
    let options =
        "program = 'sh'\nenv.A = 'fig'\nplaceholders.FRUIT = 'fig'\n[redact]\nTIME = '\\d+ms'";
    case(text, options).tap("").exits(0);
    case(&text.replace("[TIME]", "12ms"), options).tap("").exits(0);
    case("args = []", "").tap("").exits(1).has("set `program` under [trycmd]");
    case("bin.name = 'false'", "status = { '*' = 'success', 'cmd/a*' = 'failed' }")
        .tap("")
        .exits(0);
}

#[test]
fn a_timeout_is_an_interruption_only_where_that_is_expected() {
    let text = "bin.name = 'sleep'\nargs = '600'\ntimeout = '100ms'\n";
    case(text, "").tap("").exits(1).has("timeout");
    case(&format!("{text}status = 'interrupted'"), "").tap("").exits(0);
}

#[test]
fn commands_change_only_a_copy_and_a_failure_there_skips_the_rest() {
    let text = fence("$ sh -c 'rm f; pwd'\n[CWD]\n\n$ false\n$ true");
    let project = Project::new().file("a.trycmd", &text).file("a.in/f", "");
    project.tap("").points(".F.").lacks("skip");
    let project = project.file("a.out/g", "");
    project.tap("").points(".F..").has("# skip an earlier command failed");
    assert_eq!(project.list("a.in"), ["f"]);
}

#[test]
fn a_tree_is_compared_and_updated() {
    let text = fence("$ sh -c 'echo v2 >kept; pwd >changed; touch extra; ln -s kept link'");
    let project = Project::new().file("a.trycmd", &text).file("a.out/kept", "v[..]\n");
    let project = project
        .file("a.out/changed", "old\r\n")
        .file("a.out/link", "")
        .file("a.out/gone/.keep", "");
    project
        .tap("")
        .exits(1)
        .has("changed differs")
        .has("link: expected a file, got a link to kept")
        .lacks("extra:");
    project.tap("--update").exits(1).has("removed a.out/gone");
    assert_eq!(project.list("a.out"), ["changed", "kept", "link"]);
    assert_eq!(project.read("a.out/changed"), "[CWD]\r\n");
    project.tap("").exits(0);
}

#[test]
fn an_update_of_a_fence_reads_back() {
    for (before, after) in [
        (
            "$ sh -c 'echo v2; echo b; exit 3'\nv[..]\na\n",
            "$ sh -c 'echo v2; echo b; exit 3'\n? 3\nv[..]\nb\n",
        ),
        ("$ printf a\n? failed\n$ true\nx", "$ printf a\na\n$ true"),
        ("$ echo '? a'", "$ echo '? a'\n? success\n? a\n"),
    ] {
        updates("a.trycmd", &fence(before), &fence(after));
    }
    updates(
        "a.trycmd",
        "\u{feff}```\r\n$ echo a\r\n```\r\n",
        "\u{feff}```\r\n$ echo a\r\na\r\n\r\n```\r\n",
    );
    declines("a.trycmd", &fence("$ echo '$ a'"), "read as a command");
    declines("a.trycmd", "```\n$ echo a\nprose\n", "not closed");
    declines("a.trycmd", &fence("$ sh -c 'kill -SEGV $$'"), "a signal");
}

#[test]
fn an_update_of_toml_changes_only_its_keys() {
    let head = "# why\nbin.name = 'sh'\nargs = ['-c', 'echo new; exit 2']\n";
    let tail = "[env]\ninherit = true\n";
    updates(
        "a.toml",
        &format!("{head}stdout = 'old'\n{tail}"),
        &format!("{head}status.code = 2\nstdout = \"new\\n\"\n{tail}"),
    );
    updates(
        "a.toml",
        "bin.name = 'true'\nstatus = 'failed'\nx = 1\n",
        "bin.name = 'true'\nx = 1\n",
    );
    updates(
        "a.toml",
        "bin.name = 'false'\n[status]\ncode = 3\n",
        "status.code = 1\nbin.name = 'false'\n",
    );
}

#[test]
fn a_mistake_names_its_place() {
    run("a.trycmd", "text\n\n```\nprose\n```\n")
        .exits(1)
        .has("a.trycmd:4")
        .has("must start with `$ `");
    case("bin.name = 'true'\ntimeout = 'soon'", "")
        .tap("")
        .exits(1)
        .has("a.toml:2")
        .has("`timeout` must be");
    case("bin.name = 'true'\nfs.cwd = 'none'", "").tap("").exits(1).has("there is no folder");
}
