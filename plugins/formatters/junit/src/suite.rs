//! A `<testsuite>`. Its counts come first, so its cases wait until they are known.

use provebox_sdk::digest::{Case, Details, Outcome};
use provebox_sdk::{FileStart, Report};

use crate::names::Names;
use crate::testcase::Testcase;
use crate::xml::{Attribute, Seconds, Text, Timestamp};

/// A file with more than this goes on in another element of the same name, so that
/// no call writes more than the host allows, even if every byte needs an escape.
const MOST_BYTES: usize = 4 << 20;

#[derive(Default)]
pub struct Suite {
    name: String,
    classname: String,
    file: Option<FileStart>,
    names: Names,
    testcases: Vec<Testcase>,
    /// How many assertions the testcases stand for.
    assertions: u64,
    bytes: usize,
    /// The time that earlier elements have accounted for.
    seconds_written: f64,
}

impl Suite {
    pub fn new(name: String, classname: String, file: Option<&FileStart>) -> Self {
        Self { name, classname, file: file.cloned(), ..Self::default() }
    }

    pub fn count_assertion(&mut self) {
        self.assertions += 1;
    }

    pub fn add(&mut self, case: Case) {
        let testcase = Testcase { name: self.names.unique(&case.name), case, reruns: Vec::new() };
        self.bytes += testcase.size() + 2 * self.name.len();
        self.testcases.push(testcase);
    }

    /// Gives the failures of a test's earlier attempts to its testcase, which was added last.
    pub fn add_reruns_to_last(&mut self, failures: impl Iterator<Item = Case>) {
        if let Some(testcase) = self.testcases.last_mut() {
            self.bytes -= testcase.size();
            testcase.reruns.extend(failures);
            self.bytes += testcase.size();
        }
    }

    /// Gives a failure from an earlier attempt to the testcase that it is about.
    pub fn add_rerun(&mut self, failure: Case) {
        const UNMATCHED: &str = "(earlier attempts)";
        let find = |wanted: &dyn Fn(&Case) -> bool| {
            self.testcases.iter().position(|testcase| wanted(&testcase.case))
        };
        let found = find(&|case| case.name == failure.name && case.at == failure.at)
            .or_else(|| find(&|case| case.name == failure.name))
            .or_else(|| find(&|case| case.outcome.fails() || case.name == UNMATCHED));
        let index = found.unwrap_or_else(|| {
            self.add(Case::new(Outcome::Passed, UNMATCHED, ""));
            self.testcases.len() - 1
        });
        self.testcases[index].reruns.push(failure);
    }

    pub fn write_if_full(&mut self, out: &mut Report) {
        if self.bytes > MOST_BYTES {
            let seconds: f64 = self.testcases.iter().map(|testcase| testcase.case.seconds).sum();
            self.write(out, self.seconds_written + seconds, &Details::default());
        }
    }

    /// Writes the cases so far, which end `seconds` after the file began.
    pub fn write(&mut self, out: &mut Report, seconds: f64, diagnostics: &Details) {
        let count = |outcome| self.testcases.iter().filter(|it| it.case.outcome == outcome).count();
        write!(
            out,
            r#"  <testsuite name="{}" tests="{}" assertions="{}" failures="{}" errors="{}" skipped="{}" time="{}""#,
            Attribute(&self.name),
            self.testcases.len(),
            self.assertions,
            count(Outcome::Failed),
            count(Outcome::Error),
            count(Outcome::Skipped) + count(Outcome::Todo),
            Seconds(seconds - self.seconds_written),
        );
        if let Some(file) = self.file.as_ref().filter(|file| file.stamp > 0.0) {
            write!(out, r#" timestamp="{}""#, Timestamp(file.stamp));
        }
        out.print(">\n");
        let file = self.file.as_ref().map(|file| file.name.as_str());
        self.testcases.drain(..).for_each(|testcase| testcase.write(out, &self.classname, file));
        if !diagnostics.is_empty() {
            writeln!(out, "    <system-err>{}</system-err>", Text(&diagnostics.to_string()));
        }
        out.print("  </testsuite>\n");
        (self.assertions, self.bytes, self.seconds_written) = (0, 0, seconds);
    }
}
