//! Regular expressions, by way of the bundled `regex` tool, so that no plugin needs an engine.

use std::fmt;
use std::ops::Range;

use provebox_facets::{Arg, Cause, Result, Value};

use crate::tools;

const PLAIN: &str = "(?plain:)";

/// A pattern in the syntax of the `regex` crate, with lookaround and backreferences.
/// As in Perl, `$` also matches before a final newline.
///
/// One that starts with `(?js:FLAGS)` is in JavaScript's syntax, and has those flags. One that
/// starts with `(?plain:)` means just what it means to `regex::bytes`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Regex(String);

impl Regex {
    /// A pattern, which is not checked until it is used.
    pub fn new(pattern: impl Into<String>) -> Self {
        Self(pattern.into())
    }

    /// A pattern that means just what it means to `regex::bytes`.
    pub fn plain(pattern: &str) -> Self {
        Self([PLAIN, pattern].concat())
    }

    /// The source of a [`plain`](Self::plain) pattern.
    pub fn as_plain(&self) -> Option<&str> {
        self.0.strip_prefix(PLAIN)
    }

    /// Reads and checks a pattern.
    pub fn parse(arg: &Arg) -> Result<Self> {
        let pattern = arg.text()?;
        match tools::check("regex", Value::table([("pattern", pattern)])) {
            Ok(_) => Ok(Self::new(pattern)),
            Err(error) => {
                Err(if let Cause::Invalid(why) = error.cause { arg.invalid(why) } else { error })
            }
        }
    }

    /// Fails unless the pattern compiles. The error goes on from a name: "is not a valid regex: …".
    pub fn check(&self) -> Result<(), String> {
        let checked = Self::parse(&Arg::new(Value::from(&self.0)));
        checked.map(drop).map_err(|error| error.to_string())
    }

    /// Where the first match is.
    #[track_caller]
    pub fn find(&self, subject: &[u8]) -> Result<Option<Range<usize>>> {
        let found = tools::query(
            "regex",
            Value::table([("pattern", Value::from(&self.0)), ("subject", subject.into())]),
        )?;
        let offset = |key| Arg::new(found.get(key)?.clone()).integer(0..=subject.len()).ok();
        Ok(offset("start").zip(offset("end")).map(|(start, end)| start..end))
    }

    /// Every match that is not empty, with each line searched alone.
    #[track_caller]
    pub fn find_in_lines(&self, subject: &[u8]) -> Result<Vec<Range<usize>>> {
        let args = [("pattern", Value::from(&self.0)), ("lines", subject.into())];
        let found = tools::query("regex", Value::table(args))?;
        let (offsets, _) = found.as_bytes().unwrap_or_default().as_chunks();
        let offsets: Vec<_> = offsets.iter().map(|&it| u32::from_le_bytes(it) as usize).collect();
        let spans = offsets.as_chunks().0.iter().map(|&[start, end]| start..end);
        Ok(spans.filter(|span| span.start < span.end && span.end <= subject.len()).collect())
    }

    /// How many matches there are, without overlaps.
    #[track_caller]
    pub fn count(&self, subject: &[u8]) -> Result<usize> {
        let args = [("pattern", Value::from(&self.0)), ("count", subject.into())];
        Arg::new(tools::query("regex", Value::table(args))?).integer(0..=usize::MAX)
    }

    /// Whether each subject has a match. This is much faster than a `find` for each.
    #[track_caller]
    pub fn matches_each<'a>(
        &self,
        subjects: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<Vec<bool>> {
        let args = [("pattern", Value::from(&self.0)), ("subjects", Value::list(subjects))];
        let found = Arg::new(tools::query("regex", Value::table(args))?).list()?;
        Ok(found.iter().map(|found| *found.value() != Value::Null).collect())
    }

    /// The flags and the source of a pattern in JavaScript's syntax.
    pub fn as_javascript(&self) -> Option<(&str, &str)> {
        self.0.strip_prefix("(?js:")?.split_once(')')
    }
}

impl fmt::Display for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (flags, source) =
            self.as_javascript().unwrap_or(("", self.as_plain().unwrap_or(&self.0)));
        write!(f, "/{source}/{flags}")
    }
}
