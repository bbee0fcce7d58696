//! Seeded random input, given both to provebox and to the program it must agree with.

mod program;
mod test2;

/// Tries the first seeds, or as many as `PROVEBOX_SEEDS` says.
fn seeds(count: u64) -> impl Iterator<Item = (u64, fastrand::Rng)> {
    let count = std::env::var("PROVEBOX_SEEDS").map_or(count, |text| text.parse().unwrap());
    (0..count).map(|seed| (seed, fastrand::Rng::with_seed(seed)))
}
