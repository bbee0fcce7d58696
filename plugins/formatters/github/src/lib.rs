//! The `github` formatter: an annotation for each failed test or other failure, and one line of
//! totals.
//!
//! The runner looks for commands in every line that is not one already, so text
//! from tests appears only inside an `Annotation`.

mod annotation;

use provebox_sdk::digest::{Case, Digest, Retries, Tally, clip};
use provebox_sdk::{
    Arg, Attempt, Event, FileEnd, FileStart, Formatter, Frame, Report, Result, RunEnd, Setup,
    TestEnd, TestStart,
};

use annotation::{Annotation, LONGEST, Level};

provebox_sdk::formatter!(Github);

/// However many failures share a message, none is cut to fewer bytes.
const SHORTEST_SHARE: usize = 200;

#[derive(Default)]
struct Github {
    /// The project root, relative to the repository's.
    directory: Option<String>,
    file: String,
    digest: Digest,
    retries: Retries,
    tally: Tally,
}

impl Formatter for Github {
    fn new_root(setup: Setup) -> Result<Self> {
        let mut options = Arg::new(setup.options).table(&["directory"])?;
        Ok(Self { directory: options.text("directory")?, ..Self::default() })
    }

    /// A failure should not wait behind a slow file.
    fn in_suite_order(&self) -> bool {
        false
    }

    fn start_file(&mut self, _: &mut Report, file: &FileStart) {
        self.file.clone_from(&file.name);
        self.digest = Digest::new(file);
    }

    fn write(&mut self, out: &mut Report, event: &Event, _number: u64) {
        self.digest.push(event);
        self.annotate_failures(out);
    }

    fn start_test(&mut self, out: &mut Report, test: &TestStart) {
        self.digest.start_test(test);
        self.annotate_failures(out);
    }

    fn end_test(&mut self, out: &mut Report, test: &TestEnd) {
        self.digest.end_test(test);
        self.annotate_failures(out);
        self.retries.record(test);
        if test.is_flaky() {
            self.warn_if_retried(out, &format!("{}::{}", self.file, test.name), &test.attempts);
        }
    }

    fn end_file(&mut self, out: &mut Report, file: &FileEnd) {
        self.tally.record(file);
        self.digest.finish(file);
        self.annotate_failures(out);
        let earlier = self.retries.of_file(file);
        if file.passed() {
            self.warn_if_retried(out, &self.file, &earlier);
        }
    }

    fn notice(&mut self, out: &mut Report, text: &str) {
        let (title, message) = ("provebox".into(), text.into());
        writeln!(out, "{}", Annotation { level: Level::Notice, at: None, title, message });
    }

    fn end_run(&mut self, out: &mut Report, run: &RunEnd) {
        Case::of_run(run).iter().for_each(|case| error(out, case, None));
        writeln!(out, "{}  {}", Tally::verdict(run), self.tally.summary(run));
    }
}

impl Github {
    fn annotate_failures(&mut self, out: &mut Report) {
        let failures: Vec<_> = self.digest.cases().filter(|case| case.outcome.fails()).collect();
        failures.iter().for_each(|failure| self.annotate(out, failure));
    }

    /// GitHub shows only ten errors for a step, so all that failed in a test or subtest shares one.
    fn annotate(&self, out: &mut Report, failure: &Case) {
        match &failure.causes[..] {
            [] => error(out, failure, Some(self.place(failure))),
            [only] if failure.details.is_empty() => error(out, only, Some(self.place(only))),
            causes @ [first, ..] => {
                let own = (!failure.details.is_empty()).then_some(failure);
                let share = (LONGEST / (causes.len() + 1)).max(SHORTEST_SHARE);
                let part = |case| clip(message(case).trim_end(), share).into_owned();
                let parts: Vec<_> = causes.iter().chain(own).map(part).collect();
                let (title, message) = (failure.name.clone(), parts.join("\n\n"));
                let at = Some(self.place(first));
                writeln!(out, "{}", Annotation { level: Level::Error, at, title, message });
            }
        }
    }

    /// `id` is that of a file or a test that has passed.
    fn warn_if_retried(&self, out: &mut Report, id: &str, earlier: &[Attempt]) {
        if let Some(first) = earlier.iter().flat_map(Case::of_attempt).next() {
            let title = format!("flaky: {id} passed on attempt {}", earlier.len() + 1);
            let (at, message) = (Some(self.place(&first)), message(&first));
            writeln!(out, "{}", Annotation { level: Level::Warning, at, title, message });
        }
    }

    fn place(&self, case: &Case) -> Frame {
        let (file, line) = case.at.as_ref().map_or((&self.file, 0), |at| (&at.file, at.line));
        let file = file.strip_prefix("./").unwrap_or(file);
        match self.directory.as_ref().filter(|_| !file.starts_with('/')) {
            Some(directory) => {
                Frame::new(format!("{}/{file}", directory.trim_end_matches('/')), line)
            }
            None => Frame::new(file, line),
        }
    }
}

fn error(out: &mut Report, case: &Case, at: Option<Frame>) {
    let (title, message) = (case.name.clone(), message(case));
    writeln!(out, "{}", Annotation { level: Level::Error, at, title, message });
}

/// The job's log does not show the title, so this repeats it.
fn message(case: &Case) -> String {
    format!("{}\n{}", case.title(), case.details)
}
