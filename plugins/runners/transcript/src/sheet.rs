//! All the expected lines of a command, beside all its output.

use std::cell::OnceCell;
use std::ops::Range;

use provebox_sdk::snapshot::rows::{self, Comparison, Piece, Row};
use provebox_sdk::{Error, Result};

use crate::expectation::{Subject, is_meant_for_status, is_pattern, matches_each};
use crate::output::{ANY_LINES, Line, OPTIONAL, Reading};
use crate::parse::Command;

pub fn matches(expected: &[String], got: &[Line<'_>], reading: &Reading) -> Result<bool> {
    for (expected, got) in parts(expected, got) {
        let sheet = Sheet::new(expected, got, reading);
        let has_hidden_status =
            || sheet.rows.contains(&Row::Any) && got.iter().any(|it| it.is_status);
        let matches = rows::matches(&sheet) && !has_hidden_status();
        if !sheet.error.into_inner().map_or(Ok(matches), Err)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The output as the lines of a transcript, and how many of those are expected ones.
pub fn revise(
    command: &Command,
    got: &[Line<'_>],
    reading: &Reading,
) -> Result<(usize, Vec<String>)> {
    let (mut kept, mut lines) = (0, Vec::new());
    for (expected, got) in parts(command.expected(0), got) {
        let sheet = Sheet::new(expected, got, reading);
        for piece in rows::revise(&sheet) {
            kept += usize::from(matches!(piece, Piece::Kept(_)));
            lines.push(match piece {
                // As the first line, it would go on with the command.
                Piece::Kept(row) if lines.is_empty() && expected[row].starts_with("> ") => {
                    reading.written(&got[0].bytes, command.fence)
                }
                Piece::Kept(row) => expected[row].clone(),
                Piece::New(line) if got[line].is_status => {
                    String::from_utf8_lossy(&got[line].bytes).into()
                }
                Piece::New(line) => reading.written(&got[line].bytes, command.fence),
            });
        }
        sheet.error.into_inner().map_or(Ok(()), Err)?;
    }
    Ok((kept, lines))
}

/// `... (lines)` must never stand for a status. So where it is, the final status is compared apart.
fn parts<'a, 'l>(
    expected: &'a [String],
    got: &'a [Line<'l>],
) -> [(&'a [String], &'a [Line<'l>]); 2] {
    let is_status_row = |row: &String| {
        let row = row.strip_suffix(OPTIONAL).unwrap_or(row);
        let code = row.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        code.is_some_and(|code| code.parse::<u8>().is_ok()) || is_meant_for_status(row)
    };
    let is_apart =
        got.last().is_some_and(|it| it.is_status) && expected.iter().any(|it| it == ANY_LINES);
    let rows = usize::from(is_apart && expected.last().is_some_and(is_status_row));
    let (expected, got) =
        (expected.split_at(expected.len() - rows), got.split_at(got.len() - usize::from(is_apart)));
    [(expected.0, got.0), (expected.1, got.1)]
}

struct Sheet<'a> {
    expected: &'a [String],
    rows: Vec<Row>,
    got: &'a [Line<'a>],
    subjects: Vec<Subject<'a>>,
    /// The first failure of a regex.
    error: OnceCell<Error>,
}

impl<'a> Sheet<'a> {
    fn new(expected: &'a [String], got: &'a [Line<'a>], reading: &'a Reading) -> Self {
        let row = |text: &String| match text.as_str() {
            ANY_LINES => Row::Any,
            _ if text.ends_with(OPTIONAL) => Row::Optional,
            _ => Row::One,
        };
        let subjects = got.iter().map(|line| Subject::new(line, reading)).collect();
        Self {
            expected,
            rows: expected.iter().map(row).collect(),
            got,
            subjects,
            error: OnceCell::new(),
        }
    }

    fn text(&self, row: usize) -> &str {
        self.expected[row].strip_suffix(OPTIONAL).unwrap_or(&self.expected[row])
    }
}

impl Comparison for Sheet<'_> {
    fn rows(&self) -> &[Row] {
        &self.rows
    }

    fn lines(&self) -> usize {
        self.got.len()
    }

    fn fits(&self, row: usize, line: usize) -> bool {
        self.fits_each(row, line..line + 1) == [true]
    }

    /// As under cram, a line that is spelled just as it came always fits.
    fn fits_each(&self, row: usize, lines: Range<usize>) -> Vec<bool> {
        let found = matches_each(self.text(row), &self.subjects[lines.clone()]);
        let found = found.unwrap_or_else(|error| {
            self.error.get_or_init(|| error);
            vec![false; lines.len()]
        });
        let is_same = |line: &Line<'_>| *line.bytes == *self.expected[row].as_bytes();
        found
            .into_iter()
            .zip(&self.got[lines])
            .map(|(found, line)| found || is_same(line))
            .collect()
    }

    fn is_pattern(&self, row: usize) -> bool {
        is_pattern(self.text(row))
    }

    fn texts(&self, row: usize, line: usize) -> (&[u8], &[u8]) {
        (self.text(row).as_bytes(), &self.got[line].bytes)
    }
}
