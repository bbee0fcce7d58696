//! The `junit` formatter: a `<testsuite>` for each file, and a `<testcase>` for
//! each top-level assertion, or for each test. The format is described in `docs/reports.md`.

mod names;
mod options;
mod suite;
mod testcase;
mod xml;

use provebox_sdk::digest::{Case, Details, Digest, Outcome, Retries};
use provebox_sdk::{
    Event, FileEnd, FileStart, Formatter, Report, Result, RunEnd, Setup, TestEnd, TestStart,
};

use names::Names;
use options::Options;
use suite::Suite;

provebox_sdk::formatter!(Junit);

/// The suite of the errors that belong to no file.
const RUN: &str = "(run)";

#[derive(Default)]
struct Junit {
    options: Options,
    suite_names: Names,
    classnames: Names,
    digest: Digest,
    retries: Retries,
    /// Whether the digest is gathering a test.
    in_test: bool,
    suite: Suite,
}

impl Formatter for Junit {
    fn new_root(setup: Setup) -> Result<Self> {
        Ok(Self { options: Options::parse(setup.options)?, ..Self::default() })
    }

    fn start_run(&mut self, out: &mut Report) {
        out.print("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"provebox\">\n");
    }

    fn start_file(&mut self, _: &mut Report, file: &FileStart) {
        self.digest = Digest::new(file);
        self.suite = self.new_suite(&file.name, Some(file));
        self.in_test = false;
    }

    fn start_test(&mut self, _: &mut Report, test: &TestStart) {
        if self.options.by_test {
            self.digest.start_test(test);
            self.in_test = true;
        }
    }

    fn write(&mut self, out: &mut Report, event: &Event, _number: u64) {
        self.digest.push(event);
        if self.options.by_test && event.assert.is_some() && event.trace.nested == 0 {
            self.suite.count_assertion();
        }
        self.take_cases();
        self.suite.write_if_full(out);
    }

    fn end_test(&mut self, out: &mut Report, test: &TestEnd) {
        if std::mem::take(&mut self.in_test) {
            self.digest.end_test(test);
            self.take_cases();
            self.retries.record(test);
            self.suite.add_reruns_to_last(test.attempts.iter().flat_map(Case::of_attempt));
            self.suite.write_if_full(out);
        }
    }

    fn end_file(&mut self, out: &mut Report, file: &FileEnd) {
        self.digest.finish(file);
        self.take_cases();
        if let Some(reason) = file.skipped.as_ref().filter(|_| file.passed()) {
            self.suite.add(Case::new(Outcome::Skipped, "(file)", reason));
        }
        for failure in self.retries.of_file(file).iter().flat_map(Case::of_attempt) {
            self.suite.add_rerun(failure);
        }
        self.suite.write(out, file.seconds, self.digest.diagnostics());
    }

    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {
        let errors = Case::of_run(run);
        if !errors.is_empty() {
            let mut suite = self.new_suite(RUN, None);
            errors.into_iter().for_each(|error| suite.add(error));
            suite.write(out, 0.0, &Details::default());
        }
        out.print("</testsuites>\n");
    }
}

impl Junit {
    fn new_suite(&mut self, name: &str, file: Option<&FileStart>) -> Suite {
        let classname = self.classnames.unique(&self.options.classname(name));
        Suite::new(self.suite_names.unique(name), classname, file)
    }

    fn take_cases(&mut self) {
        for case in self.digest.cases() {
            if !self.options.by_test && case.outcome != Outcome::Error {
                self.suite.count_assertion();
            }
            self.suite.add(case);
        }
    }
}
