//! Dividing a suite among machines, and checking that the parts make a whole.

use std::collections::BTreeMap;
use std::str::FromStr;

use provebox_facets::log::Shard;

use super::Member;

/// More than any CI system runs.
const MOST: u32 = 100_000;

/// `K/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    number: u32,
    of: u32,
}

impl FromStr for Part {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let part = text
            .split_once('/')
            .and_then(|(k, n)| Some(Self { number: k.parse().ok()?, of: n.parse().ok()? }));
        let valid = part.filter(|part| (1..=part.of).contains(&part.number) && part.of <= MOST);
        valid.ok_or_else(|| format!("expected K/N, with K from 1 to N and N at most {MOST}"))
    }
}

/// Keeps this part's files. Every machine must be given the same `seconds`, and
/// then works out the same division, whatever order it found the files in.
pub fn keep(
    members: &mut Vec<Member>,
    Part { number, of }: Part,
    seconds: &BTreeMap<String, f64>,
) -> Shard {
    let usual =
        if seconds.is_empty() { 1.0 } else { seconds.values().sum::<f64>() / seconds.len() as f64 };
    let weight =
        |name: &String| (seconds.get(name).unwrap_or(&usual) * 1e6).clamp(1.0, 1e12) as u64;
    let mut names: Vec<_> = members.iter().map(|member| member.name.clone()).collect();
    names.sort_by_key(|name| (std::cmp::Reverse(weight(name)), name.clone()));

    // Longest first, each to the shard that has least so far.
    let mut loads: std::collections::BTreeSet<(u64, u32)> =
        (1..=of).map(|shard| (0, shard)).collect();
    let (mut owners, mut division) = (BTreeMap::new(), crc32fast::Hasher::new());
    for name in names {
        let Some((load, shard)) = loads.pop_first() else { break };
        loads.insert((load.saturating_add(weight(&name)), shard));
        owners.insert(name, shard);
    }
    owners.iter().for_each(|(name, shard)| division.update(format!("{shard} {name}\n").as_bytes()));
    members.retain(|member| owners.get(&member.name) == Some(&number));
    Shard { number, of, division: division.finalize() }
}

/// What keeps these shards from being one run. If `partial`, some may be missing.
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
