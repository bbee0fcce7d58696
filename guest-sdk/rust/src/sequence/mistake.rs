//! Failing a file that cannot be parsed.

use super::frame;
use crate::hub;

/// What is wrong with the text of a file.
#[derive(Debug, PartialEq, Eq)]
pub struct Mistake {
    /// Counted from 1; 0 for the whole file.
    pub line: u32,
    /// The cause.
    pub why: String,
}

impl Mistake {
    /// A mistake at this line.
    pub fn new(line: u32, why: impl ToString) -> Self {
        Self { line, why: why.to_string() }
    }

    /// Fails the test file, in which the mistake is.
    pub fn reject(self) -> ! {
        hub::abort(&self.why, Some(frame(self.line)))
    }
}
