//! The `junit` formatter: a `<testsuite>` for each file, and a `<testcase>` for
//! each top-level assertion. The format is described in `docs/reports.md`.

mod names;
mod suite;
mod testcase;
mod xml;

use provebox_sdk::digest::{Case, Details, Digest, Outcome};
use provebox_sdk::{Arg, Event, FileEnd, FileStart, Formatter, Report, Result, RunEnd, Setup};

use names::Names;
use suite::Suite;

provebox_sdk::formatter!(Junit);

/// The suite of the errors that belong to no file.
const RUN: &str = "(run)";

#[derive(Default)]
struct Junit {
    classnames: Names,
    digest: Digest,
    suite: Suite,
}

impl Formatter for Junit {
    fn new_root(setup: Setup) -> Result<Self> {
        Arg::new(setup.options).table(&[])?;
        Ok(Self::default())
    }

    fn start_run(&mut self, out: &mut Report) {
        out.print("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"provebox\">\n");
    }

    fn start_file(&mut self, _: &mut Report, file: &FileStart) {
        self.digest = Digest::new(file);
        self.suite = Suite::new(self.classnames.unique(&file.name), Some(file));
    }

    fn write(&mut self, out: &mut Report, event: &Event, _number: u64) {
        self.digest.push(event);
        self.digest.cases().for_each(|case| self.suite.add_assertion_or_error(case));
        self.suite.write_if_full(out);
    }

    fn end_file(&mut self, out: &mut Report, file: &FileEnd) {
        self.digest.finish(file);
        self.digest.cases().for_each(|case| self.suite.add_assertion_or_error(case));
        if let Some(reason) = file.skipped.as_ref().filter(|_| file.passed()) {
            self.suite.add(Case::new(Outcome::Skipped, "(file)", reason));
        }
        for failure in file.attempts.iter().flat_map(Case::of_attempt) {
            self.suite.add_rerun(failure);
        }
        self.suite.write(out, file.seconds, self.digest.diagnostics());
    }

    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {
        let errors = Case::of_run(run);
        if !errors.is_empty() {
            let mut suite = Suite::new(self.classnames.unique(RUN), None);
            errors.into_iter().for_each(|error| suite.add(error));
            suite.write(out, 0.0, &Details::default());
        }
        out.print("</testsuites>\n");
    }
}
