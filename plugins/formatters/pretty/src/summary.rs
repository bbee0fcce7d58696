//! The verdicts: a line for each file, and the totals at the end.

use provebox_sdk::digest::{Case, Tally};
use provebox_sdk::text::inert_line;
use provebox_sdk::{Attempt, FileEnd, RunEnd, TestEnd};

use crate::page::{Color, Page, duration};

/// The most failed files named again at the end.
const LISTED: usize = 20;

pub struct Summary {
    planned: u64,
    tally: Tally,
    failed_files: Vec<String>,
}

impl Summary {
    pub fn new(planned: u64) -> Self {
        Self { planned, tally: Tally::default(), failed_files: Vec::new() }
    }

    pub fn planned(&self) -> u64 {
        self.planned
    }

    pub fn failed(&self) -> u64 {
        self.tally.files.failed
    }

    pub fn record(&mut self, name: &str, file: &FileEnd) {
        self.tally.record(file);
        if !file.passed() && self.failed_files.len() < LISTED {
            self.failed_files.push(name.into());
        }
    }

    pub fn show(&mut self, page: &mut Page, run: &RunEnd) {
        page.gap();
        if self.tally.files.total() > 1 && self.tally.files.failed > 0 {
            page.line("Failed files:");
            self.failed_files.sort();
            self.failed_files.iter().for_each(|name| page.detail(Color::Red, 0, &inert_line(name)));
            let more = self.tally.files.failed - self.failed_files.len() as u64;
            if more > 0 {
                page.detail(Color::Dim, 0, &format!("and {more} more"));
            }
            page.gap();
        }
        for problem in &run.problems {
            page.heading("ERROR", Color::Red, 0, "", problem);
            page.gap();
        }
        let color = if run.passed { Color::Green } else { Color::Red };
        let verdict = page.paint(color, Tally::verdict(run));
        page.line(&format!("{verdict}  {} in {}", self.tally.summary(run), duration(run.seconds)));
    }
}

/// The verdict on an isolated test that was tried more than once.
pub fn show_retried_test(page: &mut Page, file: &str, test: &TestEnd) {
    let (id, last) = (format!("{file}::{}", test.name), test.attempts.len() + 1);
    if test.passed {
        page.heading("FLAKY", Color::Yellow, 0, &id, &format!("passed on attempt {last}"));
        show_first_failure(page, &test.attempts);
    } else {
        page.heading("FAIL", Color::Red, 0, &id, &format!("failed all {last} attempts"));
    }
    page.gap();
}

/// `earlier` has the attempts of the file as a whole.
pub fn show_file(page: &mut Page, name: &str, file: &FileEnd, earlier: &[Attempt]) {
    let mut text =
        format!("{} in {}", Tally::describe_assertions(file.counts), duration(file.seconds));
    if !earlier.is_empty() {
        text += &format!(", on attempt {}", earlier.len() + 1);
    }
    match &file.skipped {
        _ if !file.passed() => {
            page.heading("FAIL", Color::Red, 0, name, &text);
            file.problems
                .iter()
                .flat_map(|p| p.lines())
                .for_each(|p| page.detail(Color::Plain, 0, p));
        }
        _ if file.is_flaky() => {
            page.heading("FLAKY", Color::Yellow, 0, name, &text);
            show_first_failure(page, earlier);
        }
        Some(reason) => page.heading("SKIP", Color::Yellow, 0, name, reason),
        None => page.heading("PASS", Color::Green, 0, name, &text),
    }
}

fn show_first_failure(page: &mut Page, earlier: &[Attempt]) {
    let Some(first) = earlier.iter().flat_map(Case::of_attempt).next() else { return };
    let place = first.at.map(|at| format!(" at {at}")).unwrap_or_default();
    let text = format!("attempt 1 failed{place}: {}\n{}", first.name, first.details);
    text.lines().for_each(|line| page.detail(Color::Plain, 0, line));
}
