//! Dividing a suite among machines, and checking that the parts make a whole.

use std::collections::BTreeMap;
use std::str::FromStr;

use provebox_facets::log::Shard;

use crate::suite::Member;
use crate::testing::Roster;

/// The most shards allowed, which is more than any CI system runs.
const MOST: u32 = 100_000;

/// Shard K of N, written `K/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    number: u32,
    of: u32,
}

#[derive(Debug, thiserror::Error)]
#[error("expected K/N, with K from 1 to N and N at most {MOST}")]
pub struct InvalidPart;

impl FromStr for Part {
    type Err = InvalidPart;

    fn from_str(text: &str) -> Result<Self, InvalidPart> {
        let part = text
            .split_once('/')
            .and_then(|(k, n)| Some(Self { number: k.parse().ok()?, of: n.parse().ok()? }));
        let valid = part.filter(|part| (1..=part.of).contains(&part.number) && part.of <= MOST);
        valid.ok_or(InvalidPart)
    }
}

/// How many seconds each file took, by name, and each test, by id.
#[derive(Debug, Default)]
pub struct Times {
    pub files: BTreeMap<String, f64>,
    pub tests: BTreeMap<String, f64>,
}

/// Returns a function that gives the expected time of a file or test, in microseconds. One with no
/// recorded time gets the average.
fn weigher(seconds: &BTreeMap<String, f64>) -> impl Fn(&str) -> u64 {
    let usual =
        if seconds.is_empty() { 1.0 } else { seconds.values().sum::<f64>() / seconds.len() as f64 };
    move |name| (seconds.get(name).unwrap_or(&usual) * 1e6).clamp(1.0, 1e12) as u64
}

/// Keeps this shard's files, and its share of each file's `isolated` tests. Every machine must be
/// given the same `times`. Each then works out the same division, whatever order it found the files
/// in.
pub fn keep(
    members: &mut Vec<Member>,
    isolated: &BTreeMap<String, Roster>,
    Part { number, of }: Part,
    times: &Times,
) -> Shard {
    let (file_weight, test_weight) = (weigher(&times.files), weigher(&times.tests));
    let mut pieces = Vec::new();
    for member in &*members {
        match isolated.get(&member.name) {
            Some(tests) => {
                pieces.extend(
                    tests.chosen().iter().map(|it| member.id(it)).map(|id| (test_weight(&id), id)),
                );
            }
            None => pieces.push((file_weight(&member.name), member.name.clone())),
        }
    }
    pieces.sort_by(|a, b| b.0.cmp(&a.0).then_with(|| a.1.cmp(&b.1)));

    // Longest first, each to the shard that has least so far.
    let mut loads: std::collections::BTreeSet<(u64, u32)> =
        (1..=of).map(|shard| (0, shard)).collect();
    let (mut owners, mut division) = (BTreeMap::new(), crc32fast::Hasher::new());
    for (weight, name) in pieces {
        let Some((load, shard)) = loads.pop_first() else { break };
        loads.insert((load.saturating_add(weight), shard));
        owners.insert(name, shard);
    }
    owners.iter().for_each(|(name, shard)| division.update(format!("{shard} {name}\n").as_bytes()));
    let is_ours = |name: &str| owners.get(name) == Some(&number);
    members.retain_mut(|member| match isolated.get(&member.name) {
        Some(tests) => {
            let ours =
                tests.chosen().into_iter().filter(|test| is_ours(&member.id(test))).collect();
            member.restrict(ours)
        }
        None => is_ours(&member.name),
    });
    Shard { number, of, division: division.finalize() }
}

/// The reasons why these shards do not add up to one run. If `partial`, a missing shard is allowed.
pub fn problems(shards: &[Shard], partial: bool) -> Vec<String> {
    let Some(first) = shards.first() else { return Vec::new() };
    if shards.iter().any(|shard| (shard.of, shard.division) != (first.of, first.division)) {
        return vec!["the shards did not divide the same files in the same way".into()];
    }
    let problem = |number| match shards.iter().filter(|shard| shard.number == number).count() {
        0 if !partial => Some(format!("shard {number}/{} is missing", first.of)),
        0 | 1 => None,
        count => {
            Some(format!("shard {number}/{} is doubled: it was given {count} times", first.of))
        }
    };
    (1..=first.of.min(MOST)).filter_map(problem).take(20).collect()
}
