//! The `html` formatter: one page that needs no other file.
//!
//! The page and its script come first. The results follow as they arrive, as JSON
//! Lines in a data block, which the script reads once the page has loaded.

mod page;
mod record;

use provebox_sdk::digest::{Case, Digest, Retries, Tally, clip};
use provebox_sdk::{
    Arg, Attempt, Event, FileEnd, FileStart, Formatter, Report, Result, RunEnd, Setup, TestEnd,
    TestStart,
};

use record::Record;

provebox_sdk::formatter!(Html);

/// The most bytes shown of a test's name.
const LONGEST_NAME: usize = 1000;

#[derive(Default)]
struct Html {
    stamp: f64,
    file: String,
    digest: Digest,
    retries: Retries,
    tally: Tally,
}

impl Formatter for Html {
    fn new_root(setup: Setup) -> Result<Self> {
        Arg::new(setup.options).table(&[])?;
        Ok(Self { stamp: setup.stamp, ..Self::default() })
    }

    /// The page sorts the files itself.
    fn in_suite_order(&self) -> bool {
        false
    }

    fn start_run(&mut self, out: &mut Report) {
        page::open(out);
        Record::new(out).text("kind", "run").time("start", self.stamp).end_line();
    }

    fn start_file(&mut self, out: &mut Report, file: &FileStart) {
        self.file.clone_from(&file.name);
        self.digest = Digest::new(file);
        Record::new(out)
            .text("kind", "file")
            .text("name", &file.name)
            .number("index", file.index)
            .time("start", file.stamp)
            .end_line();
    }

    fn start_test(&mut self, out: &mut Report, test: &TestStart) {
        self.digest.flush();
        self.write_cases(out);
        Record::new(out)
            .text("kind", "test")
            .text("name", &clip(&test.name, LONGEST_NAME))
            .number("line", test.line.into())
            .end_line();
    }

    fn write(&mut self, out: &mut Report, event: &Event, _number: u64) {
        self.digest.push(event);
        self.write_cases(out);
    }

    fn end_test(&mut self, out: &mut Report, test: &TestEnd) {
        self.digest.flush();
        self.write_cases(out);
        self.retries.record(test);
        self.write_attempts(out, &test.attempts);
        Record::new(out).text("kind", "testEnd").time("time", test.seconds).end_line();
    }

    fn end_file(&mut self, out: &mut Report, file: &FileEnd) {
        self.tally.record(file);
        self.digest.finish(file);
        self.write_cases(out);
        let earlier = self.retries.of_file(file);
        self.write_attempts(out, &earlier);
        let outcome = match &file.skipped {
            _ if !file.passed() => "failed",
            _ if file.is_flaky() => "flaky",
            Some(_) => "skipped",
            None => "passed",
        };
        Record::new(out)
            .text("kind", "fileEnd")
            .text("outcome", outcome)
            .text("summary", &Tally::describe_assertions(file.counts))
            .text("reason", file.skipped.as_deref().unwrap_or_default())
            .time("time", file.seconds)
            .details(self.digest.diagnostics())
            .end_line();
    }

    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {
        Record::new(out)
            .text("kind", "runEnd")
            .text("verdict", Tally::verdict(run))
            .text("summary", &self.tally.summary(run))
            .time("time", run.seconds)
            .cases("errors", &Case::of_run(run), "")
            .end_line();
        page::close(out);
    }
}

impl Html {
    fn write_attempts(&self, out: &mut Report, earlier: &[Attempt]) {
        for (attempt, number) in earlier.iter().zip(1..) {
            for failure in Case::of_attempt(attempt) {
                Record::new(out).number("attempt", number).case(&failure, &self.file).end_line();
            }
        }
    }

    fn write_cases(&mut self, out: &mut Report) {
        self.digest.cases().for_each(|case| Record::new(out).case(&case, &self.file).end_line());
    }
}
