//! Seeded random input, given both to provebox and to the program it must agree with.

mod bats;
mod cram;
mod formats;
mod log;
mod markdown;
mod node;
mod program;
mod prove;
mod scrut;
mod test2;
mod testscript;
mod trycmd;

use std::collections::{BTreeMap, BTreeSet};

use crate::harness::Ran;

/// Tries the first seeds, or as many as `PROVEBOX_SEEDS` says.
fn seeds(count: u64) -> impl Iterator<Item = (u64, fastrand::Rng)> {
    let count = std::env::var("PROVEBOX_SEEDS").map_or(count, |text| text.parse().unwrap());
    (0..count).map(|seed| (seed, fastrand::Rng::with_seed(seed)))
}

/// Checks that the files which fail in our TAP report are those that the other program failed.
#[track_caller]
fn agree(ours: &Ran, theirs: &BTreeSet<&str>, files: &BTreeMap<String, String>) {
    let failures = ours.stdout.lines().filter(|line| line.starts_with("not ok"));
    let ours: BTreeSet<_> = failures.filter_map(|line| line.rsplit(' ').next()).collect();
    let show = |name: &&str| {
        format!("{name}, failed by provebox: {}\n{}", ours.contains(name), files[*name])
    };
    let disagreements: Vec<_> = ours.symmetric_difference(theirs).map(show).collect();
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
    assert!(
        (files.len() / 5..files.len() * 4 / 5).contains(&ours.len()),
        "some must pass, and some fail"
    );
}
