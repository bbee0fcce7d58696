//! The README's first example, pasted into a shell.

use crate::harness::{Project, Ran, source};

/// The content of the README's first fence that opens with this language and has this text.
fn fence(language: &str, text: &str) -> String {
    let readme = std::fs::read_to_string(source("README.md")).unwrap();
    let mut fences = readme.split("```").filter_map(|part| part.strip_prefix(language));
    fences.find(|fence| fence.contains(text)).unwrap().trim_start().to_owned()
}

/// The lines of a report, less the time that follows a count of failures.
fn without_times(report: &str) -> Vec<&str> {
    report.lines().map(|line| line.split(" failed) in ").next().unwrap()).collect()
}

fn paste(script: &str) -> Ran {
    let project = Project::new();
    Ran::of(project.command("sh").args(["-c", script]))
}

#[test]
fn the_readmes_example_fails_as_shown() {
    let ran = paste(&fence("sh\n", "[[test]]")).exits(1);
    let shown = fence("text\n", "FAILED");
    assert_eq!(without_times(&ran.stdout), without_times(&shown));
}

#[test]
fn the_readmes_example_passes_once_it_is_put_right() {
    paste(&fence("sh\n", "[[test]]").replace(r#"["sort"]"#, r#"["sort", "-n"]"#)).exits(0);
}
