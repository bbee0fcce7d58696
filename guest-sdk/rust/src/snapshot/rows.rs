//! Matching expected lines, here called rows, with lines of output.
//!
//! The rows that stand for any lines cut the others into blocks. As with the wildcards within a
//! line, each block is taken at its first match.

use std::ops::Range;

use super::align::{Effort, Fit, WINDOW, align};

/// How many lines of output a row stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Row {
    /// One that fits it.
    One,
    /// One that fits it, or none.
    Optional,
    /// Any number, whatever they are.
    Any,
}

/// Expected rows and lines of output, each known by its index.
pub trait Comparison {
    /// The expected rows.
    fn rows(&self) -> &[Row];

    /// How many lines the output has.
    fn lines(&self) -> usize;

    /// Whether a line is one that a row stands for.
    fn fits(&self, row: usize, line: usize) -> bool;

    /// The same for several lines, in case that can be done faster.
    fn fits_each(&self, row: usize, lines: Range<usize>) -> Vec<bool> {
        lines.map(|line| self.fits(row, line)).collect()
    }

    /// Whether a row could fit quite different lines.
    fn is_pattern(&self, row: usize) -> bool;

    /// A row and a line as text, to see how alike they are.
    fn texts(&self, row: usize, line: usize) -> (&[u8], &[u8]);
}

/// A line of a revised expectation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    /// The row with this index, as it was.
    Kept(usize),
    /// The line of output with this index.
    New(usize),
}

/// Whether the output is as expected.
pub fn matches(all: &impl Comparison) -> bool {
    blocks(all.rows()).try_fold(0, |at, block| Some(find(all, block, at)?.end)).is_some()
}

/// An expectation that the output matches, with as many of the old rows as still hold.
pub fn revise(all: &impl Comparison) -> Vec<Piece> {
    let (mut pieces, mut effort, mut row, mut line) = (Vec::new(), Effort::default(), 0, 0);
    // Weighing every row against every line would take too long.
    if all.rows().len().saturating_mul(all.lines()) > 4 * WINDOW * WINDOW {
        let mut searching = Effort::default();
        for block in blocks(all.rows()).filter(|block| !block.is_empty()) {
            match find(all, block.clone(), line) {
                Some(found) => {
                    revise_part(all, row..block.start, line..found.start, &mut effort, &mut pieces);
                    pieces.extend(block.clone().map(Piece::Kept));
                    (row, line) = (block.end, found.end);
                }
                None if block.start == 0 || searching.spend(all.lines() - line) => {}
                None => break,
            }
        }
    }
    revise_part(all, row..all.rows().len(), line..all.lines(), &mut effort, &mut pieces);
    pieces
}

/// The stretches of rows before, between and after those that stand for any lines.
fn blocks(rows: &[Row]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    let ends = (0..rows.len()).filter(|&row| rows[row] == Row::Any).chain([rows.len()]);
    ends.map(move |end| std::mem::replace(&mut start, end + 1)..end)
}

/// The first lines, from this one on, that a block matches. The first block has to start
/// right there, and the last one has to reach the end.
fn find(all: &impl Comparison, block: Range<usize>, from: usize) -> Option<Range<usize>> {
    let (is_first, is_last) = (block.start == 0, block.end == all.rows().len());
    if all.rows()[block.clone()].contains(&Row::Optional) {
        return find_with_optional_rows(all, block, from, is_first, is_last);
    }
    let latest = all.lines().checked_sub(block.len()).filter(|&latest| latest >= from)?;
    let starts = if is_last { latest } else { from }..=if is_first { from } else { latest };

    // What stood in the way at one place is likely to at the next: the same line, or the same
    // row. Trying those first keeps long, repetitive blocks from being compared again and again.
    let (mut order, mut obstacle) = (Vec::from_iter(0..block.len()), None::<usize>);
    starts.map(|start| start..start + block.len()).find(|lines| {
        let misfits = |offset: usize| !all.fits(block.start + offset, lines.start + offset);
        if obstacle.is_some_and(|line| lines.contains(&line) && misfits(line - lines.start)) {
            return false;
        }
        let Some(position) = order.iter().position(|&offset| misfits(offset)) else { return true };
        obstacle = Some(lines.start + order[position]);
        order[..=position].rotate_right(1);
        false
    })
}

/// Follows every way through the block at once.
fn find_with_optional_rows(
    all: &impl Comparison,
    block: Range<usize>,
    from: usize,
    is_first: bool,
    is_last: bool,
) -> Option<Range<usize>> {
    // For each way, in the order of its next row: that row, and the line where it started.
    let mut ways = Vec::new();
    for line in from..=all.lines() {
        let fresh = (!is_first || line == from).then_some((block.start, line));
        let mut open: Vec<(usize, usize)> = Vec::new();
        for (mut row, start) in fresh.into_iter().chain(ways) {
            while open.last().is_none_or(|&(last, _)| last < row) {
                open.push((row, start));
                row += usize::from(row < block.end && all.rows()[row] == Row::Optional);
            }
        }
        match open.last() {
            Some(&(row, start)) if row == block.end && (!is_last || line == all.lines()) => {
                return Some(start..line);
            }
            None => return None,
            _ => {}
        }
        open.retain(|&(row, _)| row < block.end && line < all.lines() && all.fits(row, line));
        ways = open.into_iter().map(|(row, start)| (row + 1, start)).collect();
    }
    None
}

fn revise_part(
    all: &impl Comparison,
    rows: Range<usize>,
    lines: Range<usize>,
    effort: &mut Effort,
    out: &mut Vec<Piece>,
) {
    let is_same = |&(row, line): &(usize, usize)| {
        all.rows()[row] != Row::Any && !all.is_pattern(row) && all.fits(row, line)
    };
    let head = rows.clone().zip(lines.clone()).take_while(is_same).count();
    let (rest, unread) = (rows.start + head..rows.end, lines.start + head..lines.end);
    let tail = rest.clone().rev().zip(unread.clone().rev()).take_while(is_same).count();
    let (middle, unread) = (rest.start..rest.end - tail, unread.start..unread.end - tail);

    let single: Vec<_> = middle.clone().filter(|&row| all.rows()[row] != Row::Any).collect();
    let kept = align(single.len(), unread.len(), effort, |index, columns| {
        let row = single[index];
        let fit = if all.is_pattern(row) { Fit::Pattern } else { Fit::Text };
        let fits = all.fits_each(row, unread.start + columns.start..unread.start + columns.end);
        fits.into_iter().map(|fits| if fits { fit } else { Fit::None }).collect()
    });

    out.extend((rows.start..middle.start).map(Piece::Kept));
    let (mut row, mut line) = (middle.start, unread.start);
    for (kept, at) in kept.into_iter().zip(unread.clone()).filter_map(|(it, at)| Some((it?, at))) {
        fill(all, row..single[kept], line..at, effort, out);
        out.push(Piece::Kept(single[kept]));
        (row, line) = (single[kept] + 1, at + 1);
    }
    fill(all, row..middle.end, line..unread.end, effort, out);
    out.extend((middle.end..rows.end).map(Piece::Kept));
}

/// Accounts for lines that none of these rows fits. A row that stands for any lines could take
/// them all, but then each row that has failed would vanish, and with it a check.
fn fill(
    all: &impl Comparison,
    rows: Range<usize>,
    mut lines: Range<usize>,
    effort: &mut Effort,
    out: &mut Vec<Piece>,
) {
    let is = |kind| move |&row: &usize| all.rows()[row] == kind;
    let (Some(first), Some(last)) =
        (rows.clone().find(is(Row::Any)), rows.clone().rfind(is(Row::Any)))
    else {
        out.extend(rows.filter(is(Row::Optional)).map(Piece::Kept).chain(lines.map(Piece::New)));
        return;
    };
    let before = (rows.start..first).filter(is(Row::One)).count();
    let after = (last..rows.end).filter(is(Row::One)).count();
    out.extend(lines.by_ref().take(before).map(Piece::New));
    let ending = lines.end - after.min(lines.len())..lines.end;
    lines.end = ending.start;
    for row in first..=last {
        let follows_any =
            matches!(out.last(), Some(&Piece::Kept(row)) if all.rows()[row] == Row::Any);
        match all.rows()[row] {
            Row::Any if follows_any => {}
            Row::Any | Row::Optional => out.push(Piece::Kept(row)),
            Row::One => {
                if let Some(line) = most_alike(all, row, lines.clone(), effort) {
                    out.push(Piece::New(line));
                    lines.start = line + 1;
                }
            }
        }
    }
    out.extend(ending.map(Piece::New));
}

/// The line that has most of the row's start and end, if any has a fair part.
pub(super) fn most_alike(
    all: &impl Comparison,
    row: usize,
    lines: impl Iterator<Item = usize>,
    effort: &mut Effort,
) -> Option<usize> {
    let likeness = |line| {
        let (row, text) = all.texts(row, line);
        let row = row.trim_ascii_end();
        let start = row.iter().zip(text).take_while(|(a, b)| a == b).count();
        let end = row.iter().rev().zip(text.iter().rev()).take_while(|(a, b)| a == b).count();
        (start + end > row.len() / 3).then_some((std::cmp::Reverse(start + end), line))
    };
    lines.take_while(|_| effort.spend(1)).filter_map(likeness).min().map(|(_, line)| line)
}
