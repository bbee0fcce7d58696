//! The `pretty` formatter: a report for people.
//!
//! By default it shows failures, diagnostics and a line for each file. `-v` adds
//! every assertion and note; `-q` leaves only failures and the summary.

mod events;
mod page;
mod progress;
mod summary;

use provebox_sdk::digest::Retries;
use provebox_sdk::{
    Arg, Event, FileEnd, FileStart, Formatter, Progress, Report, Result, RunEnd, Setup, TestEnd,
};

use events::Events;
use page::{Color, Page};
use summary::Summary;

provebox_sdk::formatter!(Pretty);

struct Pretty {
    page: Page,
    events: Events,
    retries: Retries,
    summary: Summary,
    verbosity: i8,
    file: String,
}

impl Formatter for Pretty {
    fn new_root(setup: Setup) -> Result<Self> {
        Arg::new(setup.options).table(&[])?;
        Ok(Self {
            page: Page::new(setup.color),
            events: Events::new("", setup.verbosity),
            retries: Retries::default(),
            summary: Summary::new(setup.files),
            verbosity: setup.verbosity,
            file: String::new(),
        })
    }

    fn supports_tables(&self) -> bool {
        true
    }

    /// A failure should not wait behind a slow file.
    fn in_suite_order(&self) -> bool {
        false
    }

    fn start_file(&mut self, _: &mut Report, file: &FileStart) {
        self.file.clone_from(&file.name);
        self.events = Events::new(&file.name, self.verbosity);
    }

    fn write(&mut self, out: &mut Report, event: &Event, _number: u64) {
        self.events.show(&mut self.page, event);
        self.page.flush(out);
    }

    fn end_test(&mut self, out: &mut Report, test: &TestEnd) {
        self.events.forget_command();
        self.retries.record(test);
        if !test.attempts.is_empty() {
            summary::show_retried_test(&mut self.page, &self.file, test);
            self.page.flush(out);
        }
    }

    fn end_file(&mut self, out: &mut Report, file: &FileEnd) {
        self.summary.record(&self.file, file);
        let earlier = self.retries.of_file(file);
        if !file.passed() || file.is_flaky() || self.verbosity >= 0 {
            summary::show_file(&mut self.page, &self.file, file, &earlier);
            self.page.flush(out);
        }
    }

    fn progress(&mut self, out: &mut Report, progress: &Progress) {
        if self.verbosity >= 0 {
            let lines = progress::lines(&self.page, progress, &self.summary);
            self.page.show_status(out, &lines);
        }
    }

    fn notice(&mut self, out: &mut Report, text: &str) {
        self.events.forget_command();
        self.page.gap();
        self.page.heading("INFO", Color::Yellow, 0, "", text);
        self.page.flush(out);
    }

    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {
        self.summary.show(&mut self.page, run);
        self.page.flush(out);
    }
}
