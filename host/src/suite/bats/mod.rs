//! Bats files, which the real `bats` runs.

mod marks;
mod names;
mod suites;

pub use marks::mark_tests;
pub use names::{check_all_ran, command_for, declared};
pub use suites::{Part, Suites, find_setup};
