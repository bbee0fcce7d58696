//! Placeholders and lines that may vary, in cram files and Markdown.

use super::updates;
use crate::harness::Project;

fn cram(text: &str) -> Project {
    Project::new().file("a.t", text).file("provebox.toml", r"redact.TIME = '\d+ms'")
}

#[test]
fn what_may_vary_is_marked() {
    for (command, lines, passes) in [
        ("pwd", "[SCRATCH]/a.t", true),
        ("echo 5ms $$ms $TESTDIR", "5ms [TIME] [PROJECT]", true),
        ("echo x $$ms", "? [TIME] (glob)", true),
        ("echo [INFO]", "[INFO]", true),
        ("echo fast", "[TIME]", false),
        ("echo a", "[..]", false),
        ("echo a", "...", false),
        ("seq 9", "1\n  ... (lines)\n  9", true),
        ("seq 8", "1\n  ... (lines)\n  9", false),
        ("seq 2", "1\n  x (?)\n  ? (glob) (?)\n  2", true),
        ("echo y", "x (?)", false),
        ("echo 'x (?)'", "x (?)", true),
        ("seq 2; false", "... (lines)\n  [1]", true),
        ("seq 2; false", "... (lines)", false),
        ("false", "* (glob) (?)", false),
        ("true", "... (lines)\n  [1]", false),
    ] {
        let ran = cram(&format!("  $ {command}\n  {lines}\n")).tap("");
        assert_eq!(ran.stdout.starts_with("ok 1"), passes, "{command} / {lines}: {}", ran.stdout);
    }
}

#[test]
fn update_writes_placeholders_and_keeps_what_may_vary() {
    let command = "  $ pwd; seq 5; echo $$ms; echo 'b (?)'; false\n";
    let project = cram(&format!("{command}  old\n  ... (lines)\n  5\n  maybe (?)\n"));
    updates(&project);
    let lines =
        "  [SCRATCH]/a.t\n  ... (lines)\n  5\n  maybe (?)\n  [TIME]\n  b (?) (esc)\n  [1]\n";
    assert_eq!(project.read("a.t"), [command, lines].concat());
}

#[test]
fn dunes_run_t_starts_with_its_folders_files() {
    let project =
        Project::new().file("x.t/run.t", "  $ ls; ./tool; rm data.t\n  data.t\n  tool\n  ran\n");
    let project =
        project.file("x.t/data.t", "  $ false\n").script("x.t/tool", "#!/bin/sh\necho ran");
    project.provebox("run x.t").exits(0).has("1 file");
    assert!(project.path("x.t/data.t").exists());
}
