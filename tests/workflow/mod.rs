//! Working with a big suite: choosing, repeating, dividing and describing it.

mod choosing;
mod describing;
mod log;
mod manual;
mod plugins;
mod released;
mod rerunning;
mod sharding;

use crate::harness::{PASSING, Project, Ran};

/// A project with a passing file for each letter, in `t/`.
fn lettered(letters: &str) -> Project {
    letters.chars().fold(Project::new(), |project, letter| {
        project.file(&format!("t/{letter}.test.toml"), PASSING)
    })
}

/// The letters of the files in a TAP report of several.
fn letters(ran: &Ran) -> String {
    ran.stdout
        .lines()
        .filter_map(|line| line.strip_prefix("# Subtest: t/")?.chars().next())
        .collect()
}
