//! Comparing text as trycmd does. Unlike those of a snapshot, its wildcards do not backtrack.

use provebox_sdk::Result;
use provebox_sdk::snapshot::rows::{self, Comparison, Piece, Row};

use crate::placeholders::Placeholders;

const WILDCARD: &str = "[..]";

pub fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// An expectation, and what it would have to be.
pub struct Mismatch {
    pub expected: Vec<u8>,
    /// It has placeholders, and the wildcards that still match.
    pub revised: Vec<u8>,
}

/// Compares as text, unless either side is not UTF-8. `None` if the two agree.
pub fn compare(expected: &[u8], actual: &[u8], names: &Placeholders) -> Result<Option<Mismatch>> {
    let (Ok(expected), Ok(actual)) = (str::from_utf8(expected), str::from_utf8(actual)) else {
        return Ok(compare_bytes(expected, actual));
    };
    let expected = with_line_feeds(expected);
    let actual = names.put_into(with_line_feeds(actual).replace('\\', "/"), &expected)?;
    let revised = revise(&expected, &actual, names);
    Ok(revised.map(|revised| Mismatch { expected: expected.into(), revised: revised.into() }))
}

pub fn compare_bytes(expected: &[u8], actual: &[u8]) -> Option<Mismatch> {
    (expected != actual).then(|| Mismatch { expected: expected.into(), revised: actual.into() })
}

fn revise(expected: &str, actual: &str, names: &Placeholders) -> Option<String> {
    let sheet = (expected != actual).then(|| Sheet::new(expected, actual, names));
    let sheet = sheet.filter(|sheet| !sheet.matches())?;
    let mut revised = String::new();
    for piece in rows::revise(&sheet) {
        if !revised.is_empty() && !revised.ends_with('\n') {
            revised.push('\n');
        }
        revised += match piece {
            Piece::Kept(row) => sheet.expected[row],
            Piece::New(line) => sheet.actual[line],
        };
    }
    Some(if Sheet::new(&revised, actual, names).matches() { revised } else { actual.into() })
}

/// Lines, each with its newline.
struct Sheet<'a> {
    expected: Vec<&'a str>,
    /// The same, without the placeholders that are empty.
    patterns: Vec<String>,
    rows: Vec<Row>,
    actual: Vec<&'a str>,
}

impl<'a> Sheet<'a> {
    fn new(expected: &'a str, actual: &'a str, names: &Placeholders) -> Self {
        let expected: Vec<_> = expected.split_inclusive('\n').collect();
        let row = |line: &&str| if matches!(*line, "...\n" | "...") { Row::Any } else { Row::One };
        Self {
            patterns: expected.iter().map(|line| names.without_empty(line)).collect(),
            rows: expected.iter().map(row).collect(),
            actual: actual.split_inclusive('\n').collect(),
            expected,
        }
    }

    /// `...` ends at the first line that fits the row after it.
    fn matches(&self) -> bool {
        let end = self.actual.len();
        let step = |line: usize, (row, kind): (usize, &Row)| match kind {
            Row::Any if row + 1 == self.rows.len() => Some(end),
            Row::Any => (line..end).find(|&line| self.fits(row + 1, line)),
            _ => (line < end && self.fits(row, line)).then_some(line + 1),
        };
        self.rows.iter().enumerate().try_fold(0, step) == Some(end)
    }
}

impl Comparison for Sheet<'_> {
    fn rows(&self) -> &[Row] {
        &self.rows
    }

    fn lines(&self) -> usize {
        self.actual.len()
    }

    fn fits(&self, row: usize, line: usize) -> bool {
        self.expected[row] == self.actual[line] || fits(&self.patterns[row], self.actual[line])
    }

    fn is_pattern(&self, row: usize) -> bool {
        self.expected[row].contains(WILDCARD)
    }

    fn texts(&self, row: usize, line: usize) -> (&[u8], &[u8]) {
        (self.expected[row].as_bytes(), self.actual[line].as_bytes())
    }
}

/// Each piece after a wildcard is taken where it first occurs. An empty one takes all the rest.
fn fits(pattern: &str, line: &str) -> bool {
    let mut pieces = pattern.split(WILDCARD);
    let rest = pieces.next().and_then(|first| line.strip_prefix(first));
    let after = |rest, piece| match piece {
        "" => Some(""),
        _ => str::split_once(rest, piece).map(|(_, after)| after),
    };
    rest.and_then(|rest| pieces.try_fold(rest, after)) == Some("")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn revised(expected: &str, actual: &str) -> Option<String> {
        revise(expected, actual, &Placeholders::default())
    }

    #[test]
    fn wildcards_match_without_backtracking() {
        for (expected, actual) in
            [("a[..]c\n", "abcc\n"), ("a[..]", "ab\n"), ("...\nc\n", "a\nc\n")]
        {
            assert_eq!(revised(expected, actual), None, "{expected}");
        }
        for (expected, actual) in [("a[..]c", "abcc"), ("...\nb\nc\n", "b\nb\nc\n"), ("a", "a\n")] {
            assert!(revised(expected, actual).is_some(), "{expected}");
        }
    }

    #[test]
    fn no_text_serves_two_pieces() {
        assert!(!fits("a[..]ab\n", "ab\n"));
    }

    #[test]
    fn a_revision_keeps_the_wildcards_that_match() {
        assert_eq!(revised("v[..]\n...\nold\n", "v2\nx\nnew\n").unwrap(), "v[..]\n...\nnew\n");
    }
}
