//! The totals of a run, and the words for them.

use provebox_facets::text::counted;
use provebox_facets::{Counts, FileEnd, RunEnd};

/// The files that have ended, and their assertions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The files, by verdict.
    pub files: Counts,
    /// How many of them passed only when tried again.
    pub flaky: u64,
    /// Their assertions.
    pub assertions: Counts,
}

impl Tally {
    /// Counts a file.
    pub fn record(&mut self, file: &FileEnd) {
        self.assertions += file.counts;
        self.flaky += u64::from(file.is_flaky());
        if !file.passed() {
            self.files.failed += 1;
        } else if file.skipped.is_some() {
            self.files.skipped += 1;
        } else {
            self.files.passed += 1;
        }
    }

    /// `PASSED`, `FAILED` or `INTERRUPTED`.
    pub fn verdict(run: &RunEnd) -> &'static str {
        match (run.passed, run.signal) {
            (true, _) => "PASSED",
            (false, None) => "FAILED",
            (false, Some(_)) => "INTERRUPTED",
        }
    }

    /// "3 files (1 failed, 1 not run), 9 assertions (1 failed, 2 todo)".
    pub fn summary(&self, run: &RunEnd) -> String {
        let files = describe(self.files, self.flaky, run.not_run, "file");
        format!("{files}, {}", Self::describe_assertions(self.assertions))
    }

    /// "9 assertions (1 failed, 2 todo)".
    pub fn describe_assertions(counts: Counts) -> String {
        describe(counts, 0, 0, "assertion")
    }
}

/// The total, and all that did not simply pass.
fn describe(counts: Counts, flaky: u64, not_run: u64, noun: &str) -> String {
    let kinds = [
        (counts.failed, "failed"),
        (flaky, "flaky"),
        (counts.skipped, "skipped"),
        (counts.todo, "todo"),
        (not_run, "not run"),
    ];
    let kinds = kinds.iter().filter(|(count, _)| *count > 0);
    let kinds: Vec<_> = kinds.map(|(count, kind)| format!("{count} {kind}")).collect();
    let total = counted(counts.total() + not_run, noun);
    if kinds.is_empty() { total } else { format!("{total} ({})", kinds.join(", ")) }
}
