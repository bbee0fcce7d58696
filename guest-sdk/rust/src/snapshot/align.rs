//! Finding which expected lines still stand for which lines of output.

use std::ops::Range;

/// The most lines of each side that are weighed against each other at once.
pub const WINDOW: usize = 600;

/// How many more pairs of lines may be compared in search of a better revision. Once that is
/// spent, a revision is still right, but may keep fewer of the expected lines.
pub struct Effort(usize);

impl Default for Effort {
    fn default() -> Self {
        Self(4_000_000)
    }
}

impl Effort {
    /// Tells whether any was left.
    pub fn spend(&mut self, comparisons: usize) -> bool {
        let before = self.0;
        self.0 = before.saturating_sub(comparisons);
        before > 0
    }
}

/// How well an expected line fits a line of output. One fit is worth more than any number of
/// mismatches side by side; those only decide where a pattern goes that would fit anywhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Fit {
    None = 1,
    Pattern = 2 * WINDOW as u32,
    Text = 3 * WINDOW as u32,
}

/// For each line of output, the index of the expected line that is kept for it, if one is.
/// `fits` compares one expected line with a range of the output.
pub fn align(
    expected: usize,
    got: usize,
    effort: &mut Effort,
    mut fits: impl FnMut(usize, Range<usize>) -> Vec<Fit>,
) -> Vec<Option<usize>> {
    let mut kept = vec![None; got];
    let (mut row, mut column) = (0, 0);
    while row < expected && column < got {
        let (rows, columns) = (row..expected.min(row + WINDOW), column..got.min(column + WINDOW));
        let fits_here = fits(row, column..column + 1) != [Fit::None];
        let is_long = rows.end < expected && columns.end < got;
        if (is_long && fits_here) || !effort.spend(rows.len() * columns.len()) {
            kept[column] = fits_here.then_some(row);
            (row, column) = (row + 1, column + 1);
            continue;
        }
        // Near the edge of a window, a better partner may lie just outside.
        let sure =
            |range: &Range<usize>, all| if range.end == all { all } else { range.end - WINDOW / 2 };
        let (last_row, last_column) = (sure(&rows, expected), sure(&columns, got));
        let table: Vec<_> = rows.map(|row| fits(row, columns.clone())).collect();
        let pairs = best_pairs(&table).into_iter().map(|(r, c)| (row + r, column + c));
        let pairs: Vec<_> = pairs.take_while(|&(r, c)| r < last_row && c < last_column).collect();
        pairs.iter().for_each(|&(row, column)| kept[column] = Some(row));

        (row, column) = match (pairs.last(), last_row == expected, last_column == got) {
            (_, true, true) => break,
            (Some(&(row, column)), ..) => (row + 1, column + 1),
            (None, true, false) => (row, last_column),
            (None, false, true) => (last_row, column),
            (None, false, false) => (last_row, last_column),
        };
    }
    kept
}

/// The pairs of a row and a column that fit, in order, with the highest total.
fn best_pairs(table: &[Vec<Fit>]) -> Vec<(usize, usize)> {
    let (rows, columns) = (table.len(), table.first().map_or(0, Vec::len));
    // The best total for all that lies below and to the right.
    let mut best = vec![vec![0; columns + 1]; rows + 1];
    for row in (0..rows).rev() {
        for column in (0..columns).rev() {
            let paired = table[row][column] as u32 + best[row + 1][column + 1];
            best[row][column] = paired.max(best[row + 1][column]).max(best[row][column + 1]);
        }
    }
    let (mut pairs, mut row, mut column) = (Vec::new(), 0, 0);
    while row < rows && column < columns {
        let (fit, total) = (table[row][column], best[row][column]);
        if total == fit as u32 + best[row + 1][column + 1] {
            pairs.extend((fit != Fit::None).then_some((row, column)));
            (row, column) = (row + 1, column + 1);
        } else if total == best[row + 1][column] {
            row += 1;
        } else {
            column += 1;
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each character is a line. `*` fits any, and `#` a digit. `_` shows that none is kept.
    fn kept(expected: &str, got: &str) -> String {
        let (expected, got) = (expected.as_bytes(), got.as_bytes());
        let fit = |expected, got: u8| match expected {
            b'*' => Fit::Pattern,
            b'#' if got.is_ascii_digit() => Fit::Pattern,
            _ if expected == got => Fit::Text,
            _ => Fit::None,
        };
        let fits = |row: usize, columns: Range<usize>| {
            got[columns].iter().map(|&got| fit(expected[row], got)).collect()
        };
        let kept = align(expected.len(), got.len(), &mut Effort::default(), fits);
        kept.into_iter().map(|row| row.map_or('_', |row| expected[row].into())).collect()
    }

    #[test]
    fn a_pattern_stays_on_the_line_that_it_was_for() {
        assert_eq!(kept("a*", "bc"), "_*");
        assert_eq!(kept("a*b", "xyz"), "_*_");
        assert_eq!(kept("*a", "a"), "a");
        assert_eq!(kept("#ab", "xy1"), "__#");
    }

    #[test]
    fn patterns_are_found_far_from_where_they_were() {
        let (noise, gap) = ("vwxyz".repeat(WINDOW), "_".repeat(5 * WINDOW));
        assert_eq!(kept("#a", &format!("{noise}1b")), format!("{gap}#_"));
        assert_eq!(kept(&format!("{noise}#"), "1"), "#");
        assert_eq!(kept(&format!("{noise}#"), &format!("u{noise}1")), format!("_{noise}#"));
    }
}
