//! Showing output in a failure: short, safe to print, and with nothing invisible.

mod line;

use provebox_facets::Info;
use provebox_facets::text::counted;
use similar::{Algorithm, DiffOp};

use line::Line;

/// Unchanged lines shown around a change.
const CONTEXT: usize = 3;
/// The most lines shown of one block of removed or added lines, or of an excerpt.
const BLOCK: usize = 40;
/// No further change is shown once the diff has this many lines.
const SHOWN: usize = 100;
/// The most lines of each side that are compared, from the first difference on.
/// Diffing is quadratic at worst, and more would not be shown anyway.
const COMPARED: usize = 1000;

/// A line-by-line diff from what was expected to what was got.
pub fn between(expected: &[u8], got: &[u8]) -> Info {
    let same = common_prefix(expected, got);
    let skipped = lines(&expected[..same]).filter(|line| line.ends_with(b"\n")).count();
    let skipped = skipped.saturating_sub(CONTEXT);
    let [old, new] = [expected, got].map(|side| lines(side).skip(skipped).take(COMPARED + 1));
    let (old, new): (Vec<_>, Vec<_>) = (old.collect(), new.collect());
    let mut cut = old.len().max(new.len()) > COMPARED;

    let mut out = String::from("--- expected\n+++ got\n");
    let changes = similar::capture_diff_slices(Algorithm::Myers, &old, &new);
    'hunks: for hunk in similar::group_diff_ops(changes, CONTEXT) {
        let start = hunk.first().map_or(0, |op| op.new_range().start);
        // A later change that reaches to where a side was cut off may not be real.
        let reach = hunk.last().map_or(0, |op| op.old_range().end.max(op.new_range().end));
        if cut && start > 0 && reach > COMPARED {
            break;
        }
        if skipped + start > 0 {
            out += &format!("@@ line {} @@\n", skipped + start + 1);
        }
        for op in hunk {
            if out.lines().count() > SHOWN {
                cut = true;
                break 'hunks;
            }
            let (removed, added) = (&old[op.old_range()], &new[op.new_range()]);
            if matches!(op, DiffOp::Equal { .. }) {
                removed.iter().for_each(|line| Line::context(line).push_to(&mut out, "  "));
            } else {
                push_block(&mut out, "- ", removed, added);
                push_block(&mut out, "+ ", added, removed);
            }
        }
    }
    if cut {
        let [expected, got] = [expected, got].map(size);
        out += &format!("… not all is shown: expected {expected}, got {got}\n");
    }
    Info::diag(out).tagged(Info::DIFF)
}

/// The start of some output, under a title.
pub fn excerpt(title: &str, output: &[u8]) -> Info {
    if output.is_empty() {
        return Info::diag(format!("{title}: (nothing)"));
    }
    let mut out = format!("{title}:\n");
    let mut rest = lines(output);
    rest.by_ref().take(BLOCK).for_each(|line| Line::context(line).push_to(&mut out, "  "));
    if rest.next().is_some() {
        out += &format!("… {} in all\n", size(output));
    }
    Info::diag(out)
}

/// Appends changed lines, each focused on where it differs from its counterpart.
fn push_block(out: &mut String, sign: &str, block: &[&[u8]], others: &[&[u8]]) {
    for (index, line) in block.iter().enumerate().take(BLOCK) {
        let focus = others.get(index).map(|other| common_prefix(line, other));
        Line::changed(line, focus.unwrap_or(0)).push_to(out, sign);
    }
    if block.len() > BLOCK {
        *out += &format!("{sign}… and more lines\n");
    }
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

fn size(bytes: &[u8]) -> String {
    let (lines, bytes) = (lines(bytes).count() as u64, bytes.len() as u64);
    format!("{} ({})", counted(lines, "line"), counted(bytes, "byte"))
}

#[cfg(test)]
mod tests;
