//! Whose each earlier attempt was.

use provebox_facets::{Attempt, FileEnd, TestEnd};

/// The earlier attempts of one file's isolated tests.
///
/// A file's end lists those too. This tells them apart, so that a report can show each once.
#[derive(Debug, Default)]
pub struct Retries(Vec<Attempt>);

impl Retries {
    /// Takes note of a test's attempts.
    pub fn record(&mut self, test: &TestEnd) {
        self.0.extend_from_slice(&test.attempts);
    }

    /// The file's attempts that no test had. Afterwards this is ready for the next file.
    pub fn of_file(&mut self, file: &FileEnd) -> Vec<Attempt> {
        let of_tests = std::mem::take(&mut self.0);
        file.attempts.iter().filter(|attempt| !of_tests.contains(attempt)).cloned().collect()
    }
}
