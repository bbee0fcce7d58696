//! All the expectations of a case, here called rows, beside its output. As under scrut, they are
//! matched in one pass.

use std::collections::HashMap;

use provebox_sdk::Result;
use provebox_sdk::snapshot::rows::Piece;

use crate::expectation::Expectation;

/// A row is tried on this many lines at once, for each use of a regex is a call to a tool.
const BATCH: usize = 32;
/// How far to look for a row or a line that fits again after a difference.
const LOOKAHEAD: usize = 100;

pub struct Sheet<'a> {
    rows: &'a [Expectation],
    /// Each with its newline.
    lines: &'a [&'a [u8]],
    /// By row and batch.
    tried: HashMap<(usize, usize), Vec<bool>>,
}

impl<'a> Sheet<'a> {
    pub fn new(rows: &'a [Expectation], lines: &'a [&'a [u8]]) -> Self {
        Self { rows, lines, tried: HashMap::new() }
    }

    /// `None` if the output is as expected. Otherwise the rows that still hold, and the lines for
    /// which there is none.
    pub fn revise(&mut self) -> Result<Option<Vec<Piece>>> {
        let (mut pieces, mut line) = (Vec::new(), 0);
        for row in 0..self.rows.len() {
            if !self.rows[row].is_optional && !self.fits(row, line)? {
                let Some(next) = self.look_ahead(row, line)? else { continue };
                pieces.extend((line..next).map(Piece::New));
                line = next;
            }
            pieces.push(Piece::Kept(row));
            line = self.take(row, line)?;
        }
        pieces.extend((line..self.lines.len()).map(Piece::New));
        Ok((!pieces.iter().copied().eq((0..self.rows.len()).map(Piece::Kept))).then_some(pieces))
    }

    /// Gives the line after those that a row takes. Once it has its least, one that repeats stops
    /// at a line that the next row fits.
    fn take(&mut self, row: usize, start: usize) -> Result<usize> {
        let Expectation { is_optional, repeats, .. } = self.rows[row];
        if !repeats {
            return Ok(start + usize::from(self.fits(row, start)?));
        }
        let mut line = start;
        while self.fits(row, line)?
            && !((is_optional || line > start) && self.fits(row + 1, line)?)
        {
            line += 1;
        }
        Ok(line)
    }

    /// The next line that this row fits, unless a later row fits the present one.
    fn look_ahead(&mut self, row: usize, line: usize) -> Result<Option<usize>> {
        for distance in 1..LOOKAHEAD {
            if self.fits(row, line + distance)? {
                return Ok(Some(line + distance));
            }
            if self.fits(row + distance, line)? {
                break;
            }
        }
        Ok(None)
    }

    fn fits(&mut self, row: usize, line: usize) -> Result<bool> {
        let (Some(expectation), Some(_)) = (self.rows.get(row), self.lines.get(line)) else {
            return Ok(false);
        };
        let key = (row, line / BATCH);
        if !self.tried.contains_key(&key) {
            let batch = self.lines.chunks(BATCH).nth(key.1).unwrap_or_default();
            self.tried.insert(key, expectation.matches_each(batch)?);
        }
        Ok(self.tried[&key].get(line % BATCH) == Some(&true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(rows: &str, output: &str) -> bool {
        let rows: Vec<_> = rows.split('|').map(|row| Expectation::parse(row).unwrap()).collect();
        let lines: Vec<_> = output.split_inclusive('\n').map(str::as_bytes).collect();
        Sheet::new(&rows, &lines).revise().unwrap().is_none()
    }

    #[test]
    fn a_row_that_repeats_gives_way_to_the_next_and_never_goes_back() {
        assert!(holds("* (glob+)|b|c (?)", "b\na\nb\n") && holds("a (*)|b", "b\n"));
        assert!(!holds("* (glob*)|b", "b\nb\n") && !holds("a (?)|a", "a\n") && !holds("a (+)", ""));
    }
}
