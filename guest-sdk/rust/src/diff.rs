//! Showing output in a failure: short, safe to print, and with nothing invisible.

mod line;

use std::borrow::Cow;

use provebox_facets::text::counted;
use provebox_facets::{Field, Info, Value};
use similar::{Algorithm, DiffOp};

use line::Line;

/// Unchanged lines shown around a change.
const CONTEXT: usize = 3;
/// The most lines of each side that are compared, from the first difference on.
/// Diffing is quadratic at worst, and more would not be shown anyway.
const COMPARED: usize = 1000;
/// The last lines of output that are shown after a diff which stops short of them.
const ENDING: usize = 10;
/// The key of an info facet that holds its text for verbose reports.
const VERBOSE_KEY: &str = "verbose";

/// How much is shown.
#[derive(Clone, Copy)]
struct Extent {
    /// The most lines of one block of removed or added lines, or of an excerpt.
    block: usize,
    /// No further change is shown once a diff has this many lines.
    diff: usize,
}

const SHORT: Extent = Extent { block: 40, diff: 100 };
const VERBOSE: Extent = Extent { block: 400, diff: 1000 };

/// A line-by-line diff from what was expected to what was got.
pub fn between(expected: &[u8], got: &[u8]) -> Info {
    let same = common_prefix(expected, got);
    let skipped = lines(&expected[..same]).filter(|line| line.ends_with(b"\n")).count();
    let skipped = skipped.saturating_sub(CONTEXT);
    let [old, new] = [expected, got].map(|side| lines(side).skip(skipped).take(COMPARED + 1));
    let (old, new): (Vec<_>, Vec<_>) = (old.collect(), new.collect());
    let is_partial = old.len().max(new.len()) > COMPARED;
    let changes = similar::capture_diff_slices(Algorithm::Myers, &old, &new);
    let hunks = similar::group_diff_ops(changes, CONTEXT);

    let show = |extent: Extent| {
        let (mut out, mut cut) = (String::from("--- expected\n+++ got\n"), is_partial);
        'hunks: for hunk in &hunks {
            let start = hunk.first().map_or(0, |op| op.new_range().start);
            // A later change that reaches to where a side was cut off may not be real.
            let reach = hunk.last().map_or(0, |op| op.old_range().end.max(op.new_range().end));
            if is_partial && start > 0 && reach > COMPARED {
                break;
            }
            if skipped + start > 0 {
                out += &format!("@@ line {} @@\n", skipped + start + 1);
            }
            for op in hunk {
                if out.lines().count() > extent.diff {
                    cut = true;
                    break 'hunks;
                }
                let (removed, added) = (&old[op.old_range()], &new[op.new_range()]);
                if matches!(op, DiffOp::Equal { .. }) {
                    removed.iter().for_each(|line| Line::context(line).push_to(&mut out, "  "));
                } else {
                    push_block(&mut out, "- ", removed, added, extent);
                    push_block(&mut out, "+ ", added, removed, extent);
                }
            }
        }
        if cut {
            out += &format!("… not all is shown: expected {}, got {}\n", size(expected), size(got));
            push_ending(&mut out, expected, got);
        }
        out
    };
    at_both_extents(show).tagged(Info::DIFF)
}

/// The start and the end of some output, under a title.
pub fn excerpt(title: &str, output: &[u8]) -> Info {
    if output.is_empty() {
        return Info::diag(format!("{title}: (nothing)"));
    }
    let count = lines(output).count();
    at_both_extents(|Extent { block, .. }| {
        let mut out = format!("{title}:\n");
        let head = if count > block { block / 2 } else { count };
        lines(output).take(head).for_each(|line| Line::excerpt(line).push_to(&mut out, "  "));
        if count > block {
            let omitted = counted((count - block) as u64, "line");
            out += &format!("… {omitted} left out, of {}\n", size(output));
            let tail = last_lines(output, block - head);
            tail.iter().for_each(|line| Line::excerpt(line).push_to(&mut out, "  "));
        }
        out
    })
}

/// The text of a message, for a verbose report. That of a long diff or excerpt has more lines.
pub fn verbose_text(info: &Info) -> Cow<'_, str> {
    Field::find_text(&info.extra, VERBOSE_KEY).map_or(info.details.as_str().into(), Cow::from)
}

fn at_both_extents(show: impl Fn(Extent) -> String) -> Info {
    let (short, verbose) = (show(SHORT), show(VERBOSE));
    let more =
        (verbose != short).then(|| Field::new(VERBOSE_KEY, Value::from(verbose).to_string()));
    Info { extra: more.into_iter().collect(), ..Info::diag(short) }
}

/// Appends changed lines, each focused on where it differs from its counterpart.
fn push_block(out: &mut String, sign: &str, block: &[&[u8]], others: &[&[u8]], extent: Extent) {
    let omitted = block.len().saturating_sub(extent.block);
    let gap = extent.block / 2..extent.block / 2 + omitted;
    for (index, line) in block.iter().enumerate() {
        if !gap.contains(&index) {
            let focus = others.get(index).map(|other| common_prefix(line, other));
            Line::changed(line, focus.unwrap_or(0)).push_to(out, sign);
        } else if index == gap.start {
            *out += &format!("{sign}… {} left out\n", counted(omitted as u64, "line"));
        }
    }
}

/// Appends the end of what was got, unless that is as expected.
fn push_ending(out: &mut String, expected: &[u8], got: &[u8]) {
    let ending = last_lines(got, ENDING);
    if !ending.is_empty() && ending != last_lines(expected, ENDING) {
        *out += "… what it got ends with:\n";
        ending.iter().for_each(|line| Line::excerpt(line).push_to(out, "  "));
    }
}

fn last_lines(bytes: &[u8], count: usize) -> Vec<&[u8]> {
    let mut last: Vec<_> = lines(bytes).rev().take(count).collect();
    last.reverse();
    last
}

fn lines(bytes: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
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
