//! Matching a snapshot's lines with those of the output in any order. Each line is used once.

use std::collections::HashMap;

use super::Pair;
use super::align::Effort;
use super::pattern::Pattern;
use super::rows::{Piece, Row, most_alike};

/// The greatest length of the pieces of text by which a pattern finds its candidates.
const GRAM: usize = 4;
const MOST_BUCKETS: usize = 1 << 18;

pub(super) fn matches(pair: &Pair<'_>) -> bool {
    let rows = &pair.snapshot.rows;
    let wanted = rows.iter().filter(|&&row| row != Row::Any).count();
    let is_ended = pair.snapshot.lines.last().is_none_or(|line| line.ends_with('\n'));
    let lines = pair.output.lines();
    let is_open = wanted < rows.len();
    (is_open || (wanted == lines && (lines == 0 || is_ended == pair.output.is_ended(lines - 1))))
        && assign(pair).iter().flatten().count() == wanted
}

/// The rows that have a line keep their order, and the lines that have no row follow.
pub(super) fn revise(pair: &Pair<'_>) -> Vec<Piece> {
    let (rows, assigned) = (&pair.snapshot.rows, assign(pair));
    let mut is_spare = vec![true; pair.output.lines()];
    assigned.iter().flatten().for_each(|&line| is_spare[line] = false);
    let unclaimed: Vec<_> = (0..is_spare.len()).filter(|&line| is_spare[line]).collect();
    let (mut pieces, mut effort) = (Vec::new(), Effort::default());
    for (row, line) in assigned.iter().enumerate() {
        let spare = unclaimed.iter().copied().filter(|&line| is_spare[line]);
        if line.is_some() || rows[row] == Row::Any {
            pieces.push(Piece::Kept(row));
        } else if let Some(line) = most_alike(pair, row, spare, &mut effort) {
            is_spare[line] = false;
            pieces.push(Piece::New(line));
        }
    }
    if !rows.contains(&Row::Any) {
        pieces.extend(unclaimed.into_iter().filter(|&line| is_spare[line]).map(Piece::New));
    }
    pieces
}

/// The rows that have the same pattern, and the lines that it matches.
struct Group<'a> {
    pattern: &'a Pattern,
    rows: Vec<usize>,
    candidates: Vec<usize>,
}

/// For each row, a line of its own, for as many rows as can have one.
fn assign(Pair { snapshot, output }: &Pair<'_>) -> Vec<Option<usize>> {
    let (mut plain, mut wild) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
    for (row, pattern) in snapshot.patterns.iter().enumerate().rev() {
        match pattern.as_text() {
            _ if snapshot.rows[row] == Row::Any => {}
            Some(text) => plain.entry(text).or_default().push(row),
            None => wild.entry(pattern).or_default().push(row),
        }
    }
    // A plain row can use no other line, so it loses nothing by going first.
    let mut assigned = vec![None; snapshot.rows.len()];
    let mut is_spare = |&line: &usize| {
        let row = plain.get_mut(output.line(line)).and_then(Vec::pop);
        row.map(|row| assigned[row] = Some(line)).is_none()
    };
    let spare: Vec<_> = (0..output.lines()).filter(&mut is_spare).collect();

    let group = |(pattern, rows)| Group { pattern, rows, candidates: Vec::new() };
    let mut groups: Vec<_> = wild.into_iter().map(group).collect();
    groups.sort_by_key(|group| group.rows.last().copied());
    find_candidates(&mut groups, &spare, output);
    for (line, group) in share_out(&groups, output.lines()).into_iter().enumerate() {
        if let Some(row) = group.and_then(|group| groups[group].rows.pop()) {
            assigned[row] = Some(line);
        }
    }
    assigned
}

/// A number below `size`, which is a power of two, for each piece of the text that has this length.
fn buckets(text: &[u8], length: usize, size: usize) -> impl Iterator<Item = usize> {
    let mask = u32::MAX >> (8 * (GRAM - length));
    let grams = text.iter().scan(0_u32, move |gram, &byte| {
        *gram = (*gram << 8 | u32::from(byte)) & mask;
        Some(*gram)
    });
    grams
        .skip(length - 1)
        .map(move |gram| (gram.wrapping_mul(0x9E37_79B1) >> 14) as usize & (size - 1))
}

/// A pattern is tried only on the lines that have its rarest piece of text. It needs no more
/// candidates than there are rows, for the others cannot take them all.
fn find_candidates(groups: &mut [Group<'_>], lines: &[usize], output: &super::Output<'_>) {
    if groups.is_empty() {
        return;
    }
    let size = output.bytes().len().next_power_of_two().min(MOST_BUCKETS);
    let length_for =
        |group: &Group<'_>| group.pattern.texts().map(|text| text.len().min(GRAM)).max();
    let lengths: Vec<_> =
        (1..=GRAM).filter(|&it| groups.iter().any(|group| length_for(group) == Some(it))).collect();
    let buckets_of =
        |line| lengths.iter().flat_map(move |&it| buckets(output.line(line), it, size));
    let mut counts = vec![0_u32; size];
    lines.iter().flat_map(|&line| buckets_of(line)).for_each(|at| counts[at] += 1);
    let (mut keyed, mut others) = (vec![Vec::new(); size], Vec::new());
    for (index, group) in groups.iter().enumerate() {
        let own = |length| group.pattern.texts().flat_map(move |text| buckets(text, length, size));
        let rarest = length_for(group).and_then(|length| own(length).min_by_key(|&at| counts[at]));
        rarest.map_or(&mut others, |at| &mut keyed[at]).push(index);
    }

    let enough = groups.iter().map(|group| group.rows.len()).sum();
    let mut tried_on = vec![usize::MAX; groups.len()];
    for &line in lines {
        let mut try_all = |indexes: &mut Vec<usize>| {
            indexes.retain(|&index| {
                let Group { pattern, candidates, .. } = &mut groups[index];
                let is_new = std::mem::replace(&mut tried_on[index], line) != line;
                candidates.extend((is_new && pattern.matches(output, line)).then_some(line));
                candidates.len() < enough
            });
        };
        try_all(&mut others);
        buckets_of(line).for_each(|at| {
            if !keyed[at].is_empty() {
                try_all(&mut keyed[at]);
            }
        });
    }
}

/// For each line, the group that gets it. A group that finds its candidates taken has their
/// owners move to others, however far that goes.
fn share_out(groups: &[Group<'_>], lines: usize) -> Vec<Option<usize>> {
    let mut owners = vec![None; lines];
    // A line that is taken never comes free, so each group looks at each candidate once.
    let mut unseen: Vec<_> = groups.iter().map(|group| group.candidates.iter()).collect();
    for (needy, group) in groups.iter().enumerate() {
        for _ in &group.rows {
            // For each group that was asked to move: who asked, and for which line.
            let (mut asked, mut queue) = (HashMap::from([(needy, None)]), vec![needy]);
            let free = (0..).map_while(|turn| {
                let group = *queue.get(turn)?;
                let free = unseen[group].find(|&&line| owners[line].is_none());
                for &line in groups[group].candidates.iter().filter(|_| free.is_none()) {
                    if let Some(owner) = owners[line].filter(|owner| !asked.contains_key(owner)) {
                        asked.insert(owner, Some((group, line)));
                        queue.push(owner);
                    }
                }
                Some(free.map(|&line| (group, line)))
            });
            let mut step = free.flatten().next();
            if step.is_none() {
                break;
            }
            while let Some((group, line)) = step {
                owners[line] = Some(group);
                step = asked[&group];
            }
        }
    }
    owners
}
