//! Expected text with placeholders and wildcards, as `docs/snapshots.md` describes it.
//!
//! The `command` tool uses this for its `snapshot` matcher. A runner with a syntax of its own can
//! use the parts: [`Placeholders`], a [`Pattern`] for one line, and [`rows`] for many.

mod align;
mod output;
mod pattern;
mod placeholders;
pub mod rows;
mod unordered;

use provebox_facets::{Info, Result};

use crate::diff;
pub use output::Output;
pub use pattern::{Dialect, Pattern, UnknownPlaceholder};
pub use placeholders::{Placeholders, Redactions};
use rows::{Comparison, Piece, Row};

/// A line that stands for any lines.
const ANY_LINES: &str = "...";

/// Text that output should match.
#[derive(Debug)]
pub struct Snapshot {
    dialect: Dialect,
    /// Each line as it is written, with its line feed if it has one.
    lines: Vec<String>,
    rows: Vec<Row>,
    patterns: Vec<Pattern>,
}

/// How some output differs from its snapshot.
#[derive(Debug)]
pub struct Mismatch {
    /// A snapshot that the output does match. It keeps every line that still holds.
    pub revised: Vec<u8>,
    /// What to show the user.
    pub complaint: Vec<Info>,
}

impl Snapshot {
    /// Reads a snapshot. Its placeholders must be among these.
    pub fn parse(
        text: &str,
        dialect: Dialect,
        placeholders: &Placeholders,
    ) -> Result<Self, UnknownPlaceholder> {
        let (lines, rows, patterns) = Default::default();
        let mut snapshot = Self { dialect, lines, rows, patterns };
        for (line, written) in (1..).zip(text.split_inclusive('\n')) {
            let body = written.strip_suffix('\n').unwrap_or(written);
            let pattern = Pattern::parse(body, dialect, placeholders);
            snapshot.patterns.push(pattern.map_err(|error| UnknownPlaceholder { line, ..error })?);
            snapshot.rows.push(if body == ANY_LINES { Row::Any } else { Row::One });
            snapshot.lines.push(written.into());
        }
        Ok(snapshot)
    }

    /// Whether it has a placeholder.
    pub fn has_placeholder(&self) -> bool {
        self.patterns.iter().any(Pattern::has_placeholder)
    }

    /// Whether the output matches, in order or else in any.
    pub fn matches(&self, output: &Output<'_>, is_ordered: bool) -> Result<bool> {
        let pair = Pair { snapshot: self, output };
        let matches = if is_ordered { rows::matches(&pair) } else { unordered::matches(&pair) };
        output.check().map(|()| matches)
    }

    /// How the output differs, if it does.
    pub fn compare(&self, output: &Output<'_>, is_ordered: bool) -> Result<Option<Mismatch>> {
        if self.matches(output, is_ordered)? {
            return Ok(None);
        }
        let pair = Pair { snapshot: self, output };
        let mut pieces = if is_ordered { rows::revise(&pair) } else { unordered::revise(&pair) };
        // `...` alone would check nothing.
        if pieces
            .iter()
            .all(|piece| matches!(*piece, Piece::Kept(row) if self.rows[row] == Row::Any))
        {
            pieces = (0..output.lines()).map(Piece::New).collect();
        }
        // Nothing can follow a line that has no line feed, not even `...`.
        let is_open = |piece: &Piece| matches!(*piece, Piece::New(line) if !output.is_ended(line));
        if let Some(last) = pieces.iter().position(is_open).filter(|_| is_ordered) {
            pieces.truncate(last + 1);
        }
        let revised = self.write(&pieces, output);
        output.check()?;

        let mut complaint = vec![diff::between(self.lines.concat().as_bytes(), &revised)];
        // The diff leaves out what `...` stands for, where a missing line's successor may be.
        if self.rows.contains(&Row::Any) {
            complaint.push(diff::excerpt("got", output.bytes()));
        }
        Ok(Some(Mismatch { revised, complaint }))
    }

    fn write(&self, pieces: &[Piece], output: &Output<'_>) -> Vec<u8> {
        let mut text = Vec::new();
        for piece in pieces {
            match *piece {
                Piece::Kept(row) => text.extend(self.lines[row].trim_end_matches('\n').bytes()),
                Piece::New(line) => output.write(line, self.dialect, &mut text),
            }
            text.push(b'\n');
        }
        let ends_with_any =
            matches!(pieces.last(), Some(&Piece::Kept(row)) if self.rows[row] == Row::Any);
        if !ends_with_any && !output.bytes().ends_with(b"\n") {
            text.pop();
        }
        text
    }
}

/// A snapshot, and the output that it is compared with.
struct Pair<'a> {
    snapshot: &'a Snapshot,
    output: &'a Output<'a>,
}

impl Comparison for Pair<'_> {
    fn rows(&self) -> &[Row] {
        &self.snapshot.rows
    }

    fn lines(&self) -> usize {
        self.output.lines()
    }

    fn fits(&self, row: usize, line: usize) -> bool {
        (self.snapshot.lines[row].as_bytes().last() == Some(&b'\n')) == self.output.is_ended(line)
            && self.snapshot.patterns[row].matches(self.output, line)
    }

    fn is_pattern(&self, row: usize) -> bool {
        self.snapshot.patterns[row].has_wildcard()
    }

    fn texts(&self, row: usize, line: usize) -> (&[u8], &[u8]) {
        (self.snapshot.lines[row].as_bytes(), self.output.line(line))
    }
}

#[cfg(test)]
mod tests;
