//! The verdicts: a line for each file, and the totals at the end.

use provebox_sdk::text::{counted, inert_line};
use provebox_sdk::{Counts, FileEnd, RunEnd};

use crate::page::{Color, Page, duration};

/// The most failed files named again at the end.
const LISTED: usize = 20;

pub struct Summary {
    planned: u64,
    files: Counts,
    assertions: Counts,
    failed_files: Vec<String>,
}

impl Summary {
    pub fn new(planned: u64) -> Self {
        let (files, assertions) = Default::default();
        Self { planned, files, assertions, failed_files: Vec::new() }
    }

    pub fn planned(&self) -> u64 {
        self.planned
    }

    pub fn failed(&self) -> u64 {
        self.files.failed
    }

    pub fn record(&mut self, name: &str, file: &FileEnd) {
        self.assertions += file.counts;
        if !file.passed() {
            self.files.failed += 1;
            self.failed_files.extend((self.failed_files.len() < LISTED).then(|| name.into()));
        } else if file.skipped.is_some() {
            self.files.skipped += 1;
        } else {
            self.files.passed += 1;
        }
    }

    pub fn show(&mut self, page: &mut Page, run: &RunEnd) {
        page.gap();
        if self.files.total() > 1 && self.files.failed > 0 {
            page.line("Failed files:");
            self.failed_files.sort();
            self.failed_files.iter().for_each(|name| page.detail(Color::Red, 0, &inert_line(name)));
            let more = self.files.failed - self.failed_files.len() as u64;
            if more > 0 {
                page.detail(Color::Dim, 0, &format!("and {more} more"));
            }
            page.gap();
        }
        for problem in &run.problems {
            page.heading("ERROR", Color::Red, 0, "", problem);
            page.gap();
        }
        let verdict = match (run.passed, run.signal) {
            (true, _) => page.paint(Color::Green, "PASSED"),
            (false, None) => page.paint(Color::Red, "FAILED"),
            (false, Some(_)) => page.paint(Color::Red, "INTERRUPTED"),
        };
        let files = tally(self.files, run.not_run, "file");
        let assertions = tally(self.assertions, 0, "assertion");
        page.line(&format!("{verdict}  {files}, {assertions} in {}", duration(run.seconds)));
    }
}

pub fn show_file(page: &mut Page, name: &str, file: &FileEnd) {
    let text = format!("{} in {}", tally(file.counts, 0, "assertion"), duration(file.seconds));
    match &file.skipped {
        _ if !file.passed() => {
            page.heading("FAIL", Color::Red, 0, name, &text);
            file.problems
                .iter()
                .flat_map(|p| p.lines())
                .for_each(|p| page.detail(Color::Plain, 0, p));
        }
        Some(reason) => page.heading("SKIP", Color::Yellow, 0, name, reason),
        None => page.heading("PASS", Color::Green, 0, name, &text),
    }
}

/// "9 assertions (1 failed, 2 todo)": the total, and all that did not simply pass.
fn tally(counts: Counts, not_run: u64, noun: &str) -> String {
    let kinds = [
        (counts.failed, "failed"),
        (counts.skipped, "skipped"),
        (counts.todo, "todo"),
        (not_run, "not run"),
    ];
    let kinds = kinds.iter().filter(|(count, _)| *count > 0);
    let kinds: Vec<_> = kinds.map(|(count, kind)| format!("{count} {kind}")).collect();
    let total = counted(counts.total() + not_run, noun);
    if kinds.is_empty() { total } else { format!("{total} ({})", kinds.join(", ")) }
}
