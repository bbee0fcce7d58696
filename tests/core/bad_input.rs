//! Mistakes in test files and in `provebox.toml`, and files as editors save them.

use crate::harness::{PASSING, Project};

#[test]
fn a_mistake_names_its_line_and_cause_and_spares_other_files() {
    let mistakes = [
        ("stdot = 'x'", "unknown key `stdot`; did you mean `stdout`?"),
        ("stdout = { regx = 'x' }", "did you mean `regex`?"),
        ("stdout = { regex = '(' }", "`stdout.regex` is not a valid regex"),
        ("stdout = {}", "`stdout` is empty"),
        ("stdin = { hex = 'f' }", "two hex digits"),
        ("status = 256", "`status` must be from 0 to 255, not 256"),
        ("status = -1", "`status` must be from 0 to 255"),
        ("status = { signal = 'TERMINATE' }", "must be a signal"),
        (r#"command = ["a\u0000"]"#, "`command[0]` must not contain a NUL"),
        ("command = 'ls -l'", "no shell splits a string"),
        ("env = { 'A=B' = 'c' }", "not a valid name"),
        ("timeout = 0", "above 0"),
        ("timeout = nan", "above 0"),
        ("binmode = 'klingon'", "must be an encoding"),
        ("todo = true", "`todo` must be a string"),
        ("name = 'open", "not valid TOML"),
        ("args = []", "not valid TOML"),
    ];
    for (line, cause) in mistakes {
        let project = Project::toml(&format!("{PASSING}{line}\n")).file("b.test.toml", PASSING);
        project.tap("").exits(1).points("F.").has("a.test.toml:3: ").has(cause);
    }
}

#[test]
fn a_mistake_is_not_forgiven_by_todo_or_skip() {
    for key in ["todo", "skip"] {
        Project::toml(&format!("{PASSING}{key} = 'x'\nstatus = 999")).tap("").exits(1);
    }
}

#[test]
fn a_file_without_tests_fails() {
    Project::toml("# nothing\n").tap("").exits(1).has("no assertions were made");
    Project::toml("[test]\nargs = ['true']").tap("").exits(1).has("two pairs of brackets");
    Project::toml("[[tests]]\nargs = ['true']").tap("").exits(1).has("did you mean `test`?");
}

#[test]
fn a_mistake_in_the_configuration_stops_the_run() {
    let mistakes = [
        ("path = ['t']", "did you mean `paths`?"),
        ("allow = { net = 'yes' }", "`allow.net` must be true or false"),
        ("limits = { cpu = -1 }", "`limits.cpu` must be a number of seconds"),
        ("tools.a = { path = 'a', sha256 = 'b' }", "64 hex digits"),
        ("paths = [", "not valid TOML"),
    ];
    for (line, cause) in mistakes {
        let project = Project::toml(PASSING).file("provebox.toml", &format!("\n{line}\n"));
        project.tap("").exits(2).prints("").has("provebox.toml:2: ").has(cause);
    }
}

#[test]
fn however_a_file_is_saved_it_means_the_same() {
    let test = "[[test]]\nargs = ['printf', 'é\\nb\\n']\nstdout = '''\né\nb\n'''\nname = 'x'\n";
    let savings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for save in savings {
        let project = Project::new().bytes("é/a.test.toml", &save(test));
        let project = project.bytes("provebox.toml", &save("paths = ['é']\n"));
        project.provebox("run --format tap").exits(0).points("...");
    }
}

#[test]
fn a_legacy_encoding_is_refused_at_its_line() {
    let project = Project::new().bytes("a.test.toml", b"[[test]]\nargs = ['caf\xe9']\n");
    project.tap("").exits(1).has("a.test.toml:2: this is not valid UTF-8");
}
