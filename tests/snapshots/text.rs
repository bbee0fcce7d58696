//! The `snapshot` matcher.

use super::{sh, updates};
use crate::harness::Project;

#[test]
fn placeholders_come_from_the_project_the_file_and_the_test() {
    let keys = "redact.C = 'c+'\nstdout.snapshot = \"[A] [B] [C] aa [SCRATCH]/x [PROJECT]\\n\"";
    let test = sh("echo a bb ccc aa $PWD/x $P", keys);
    let project = Project::toml(&format!("env.P.project = '.'\nredact.B = 'b+'\n{test}"));
    let project = project.file("provebox.toml", "[redact]\nA = 'a+'\nB = 'never'");
    project.tap("").exits(0);
    project.file("provebox.toml", "redact.A = 'x'").tap("").exits(1).points(".F.");
}

#[test]
fn output_that_looks_like_a_placeholder_does_not_pass_for_it() {
    Project::toml(&sh("echo [SCRATCH]", r#"stdout.snapshot = "[SCRATCH]\n""#))
        .tap("")
        .points(".F.");
}

#[test]
fn a_diff_shows_only_the_lines_that_fail() {
    let keys = r#"stdout.snapshot = "in [SCRATCH]\nid [..]\n...\nwrong\n""#;
    let ran =
        Project::toml(&sh("echo in $PWD; echo id $$; seq 3; echo right", keys)).provebox("run .");
    let changed =
        ran.stdout.lines().map(str::trim).filter(|it| it.starts_with("- ") || it.starts_with("+ "));
    assert_eq!(changed.collect::<Vec<_>>(), ["- wrong", "+ right"], "{}", ran.stdout);
}

#[test]
fn update_writes_placeholders_and_keeps_wildcards_and_flags() {
    let tests = [
        sh("pwd; echo pid $$", ""),
        sh("echo $$ a; echo new", r#"stdout.snapshot = "[..] a\nold\n""#),
        sh(
            r"printf '\033[1mb\033[m\na\n[OK]\n'",
            r#"stdout = { snapshot = "a\nb\n", unordered = true, strip_ansi = true }"#,
        ),
        sh("pwd >out.txt", "[test.files]\n'out.txt' = 'old' # why"),
        sh("echo plain [..]", ""),
    ];
    let project = Project::toml(&format!("redact.PID = '(?<=pid )\\d+'\n{}", tests.concat()));
    updates(&project);
    let text = project.read("a.test.toml");
    for part in [
        "stdout.snapshot = \"\"\"\n[SCRATCH]\npid [PID]\n\"\"\"",
        "[..] a\nnew\n",
        "a\nb\n[[]OK]\n\"\"\", unordered = true, strip_ansi = true }",
        "'out.txt' = { snapshot = \"[SCRATCH]\\n\" } # why",
        "stdout = \"plain [..]\\n\"",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
}

#[test]
fn a_snapshots_file_is_read_and_updated_however_it_was_saved() {
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let project = Project::toml(&sh(r"printf 'a\r\n%s\nnew\n' $$", "stdout.snapshot.file = 'out'"));
    let project = project.bytes("out", &utf16("\u{feff}a\r\n[..]\r\nold\r\n"));
    updates(&project);
    assert_eq!(
        std::fs::read(project.path("out")).unwrap(),
        utf16("\u{feff}a[CR]\r\n[..]\r\nnew\r\n")
    );
}

#[test]
fn update_creates_a_snapshots_file_and_turns_an_exact_one_into_one() {
    let project = Project::toml(
        &[sh("pwd", "stdout.snapshot.file = 'a'"), sh("pwd", "stdout.file = 'b'")].concat(),
    );
    updates(&project);
    assert_eq!([project.read("a"), project.read("b")], ["[SCRATCH]\n"; 2]);
}

#[test]
fn update_does_not_put_bytes_in_a_snapshot() {
    let test = sh(r"printf '\377\n'", "stdout.snapshot = '[..]'");
    let project = Project::toml(&test);
    project.tap("--update").exits(1).has("a snapshot is text, and the output is not");
    assert_eq!(project.read("a.test.toml"), test);
}

#[test]
fn a_mistake_has_its_file_line_and_cause() {
    for (keys, message) in [
        (
            "stdout.snapshot = \"a\\n[SCRACH]\"",
            "`stdout.snapshot` has in its line 2 the unknown placeholder `[SCRACH]`; did you mean `[SCRATCH]`?",
        ),
        ("stdout.not.snapshot = '[INFO]'", "write `[[]INFO]` for that very text"),
        ("redact.T = 'a*'", "`redact.T` matches the empty text"),
        ("redact.T = '('", "`redact.T` is not a valid regex"),
        ("redact.time = 'a'", "`redact.time` must have a name of capitals"),
        ("redact.SCRATCH = 'a'", "is the name of a built-in placeholder"),
        ("stdout = { contains = 'a', unordered = true }", "goes with `snapshot` only"),
        ("stdout.strip_ansi = true", "`stdout` has nothing to check"),
    ] {
        Project::toml(&sh("true", keys)).tap("").exits(1).has("a.test.toml:3").has(message);
        if keys.starts_with("redact") {
            let project =
                Project::toml(&sh("true", "")).file("provebox.toml", &format!("\n{keys}"));
            project.tap("").exits(2).has("provebox.toml:2").has(message);
        }
    }
    let project =
        Project::toml(&sh("true", "stdout.not.snapshot.file = 'out'")).file("out", "a\n[NO]");
    project.tap("").exits(1).has("out:2: it has the unknown placeholder `[NO]`");
}

#[test]
fn javascript_has_all_of_it() {
    let script = r"import { command, is } from 'provebox';
        const args = ['sh', '-c', 'echo took $$ms in $PWD; sort -o a a'];
        const snapshot = 'took [TIME] in [SCRATCH]\n';
        command({ args, fixture: 'in', tree: 'out', redact: { TIME: /\d+ms/ }, stdout: { snapshot } });
        is(command({ args: ['false'], requires: { os: 'windows' } }).skipped, 'it needs windows');";
    let project =
        Project::new().file("a.test.js", script).file("in/a", "b\na\n").file("out/a", "a\nb\n");
    project.tap("").exits(0).points("......");
}
