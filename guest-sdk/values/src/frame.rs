//! The place of a call.

use std::fmt;
use std::panic::Location;

use serde::{Serialize, Serializer};

/// A place in a test's source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frame {
    /// The module or package, where the language has one.
    pub package: Option<String>,
    /// The source file.
    pub file: String,
    /// The line, counted from 1; 0 when unknown.
    pub line: u32,
    /// The function that was called there.
    pub subname: Option<String>,
}

impl Frame {
    /// A line of a file.
    pub fn new(file: impl Into<String>, line: u32) -> Self {
        Self { file: file.into(), line, ..Self::default() }
    }

    /// The call site of the outermost `#[track_caller]` function.
    #[track_caller]
    pub fn caller() -> Self {
        Location::caller().into()
    }

    /// How many bytes its text takes.
    pub fn size(&self) -> usize {
        let optional = [&self.package, &self.subname].into_iter().flatten();
        self.file.len() + optional.map(String::len).sum::<usize>()
    }
}

impl From<&Location<'_>> for Frame {
    fn from(location: &Location<'_>) -> Self {
        Self::new(location.file(), location.line())
    }
}

/// `file:line`, or the file alone when the line is unknown.
impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            0 => f.write_str(&self.file),
            line => write!(f, "{}:{line}", self.file),
        }
    }
}

/// Test2 writes a frame as Perl's `caller` returns it.
impl Serialize for Frame {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (&self.package, &self.file, self.line, &self.subname).serialize(serializer)
    }
}
