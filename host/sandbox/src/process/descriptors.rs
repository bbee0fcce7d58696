//! The limit on open files. Its usual value of 1,024 is too low for a few dozen jobs.

use std::sync::OnceLock;

use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// Enough for a room, the folders that three guests have open, and a command's pipes.
const FOR_A_JOB: u64 = 40;
/// Enough for the reports, the event log and the cache.
const FOR_THE_RUN: u64 = 32;

/// The limit that provebox started with, if it has raised that.
static INHERITED: OnceLock<Rlimit> = OnceLock::new();

/// Raises the soft limit if so many jobs need that. Gives the number that the limit then allows,
/// which is at least 1 and at most `jobs`.
pub fn provide_for(jobs: usize) -> usize {
    let needed = FOR_A_JOB.saturating_mul(jobs as u64).saturating_add(FOR_THE_RUN);
    let inherited = getrlimit(Resource::Nofile);
    if inherited.current.is_some_and(|soft| soft < needed) {
        let current = Some(inherited.maximum.map_or(needed, |hard| hard.min(needed)));
        if setrlimit(Resource::Nofile, Rlimit { current, ..inherited }).is_ok() {
            INHERITED.get_or_init(|| inherited);
        }
    }
    let limit = getrlimit(Resource::Nofile).current.unwrap_or(needed).min(needed);
    (limit.saturating_sub(FOR_THE_RUN) / FOR_A_JOB).max(1) as usize
}

/// Gives a child the limit that the user has set. It neither allocates nor locks.
pub(super) fn restore_limit() -> Result<(), Errno> {
    INHERITED.get().map_or(Ok(()), |&limit| setrlimit(Resource::Nofile, limit))
}
