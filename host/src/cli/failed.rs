//! `--failed`: remembering the files and tests that have yet to pass, and choosing them.

use std::path::Path;
use std::sync::OnceLock;

use super::bazel;
use crate::limits::Limits;
use crate::replay::History;
use crate::schedule::Verdict;
use crate::stage::Catalogue;
use crate::store::Ledger;
use crate::suite::Member;

/// What the runs before this one left.
pub struct Earlier<'a> {
    root: &'a Path,
    /// The failures in the earlier runs' logs, which seed the ledger if there is none yet.
    failures: Ledger,
}

impl<'a> Earlier<'a> {
    /// Call it before this run's own log is made.
    pub fn new(root: &'a Path, limits: Limits) -> Self {
        let store = bazel::store(root);
        let logs = if store.outstanding().is_some() { Vec::new() } else { store.logs() };
        let files = History::read(&logs, None, limits).0.failures().collect();
        Self { root, failures: Ledger { files, ..Ledger::default() } }
    }

    /// Updates the ledger: adds what failed or did not run, and removes what passed.
    pub fn record(self, members: &[Member], verdicts: &[OnceLock<Verdict>]) {
        let change = |ledger: &mut Ledger| {
            for (Member { name, .. }, verdict) in members.iter().zip(verdicts) {
                match verdict.get() {
                    Some(Verdict { tests, .. }) if !tests.is_empty() => {
                        ledger.note_tests(name, tests)
                    }
                    Some(Verdict { passed: true, is_whole: true, .. }) => ledger.strike(name),
                    // Only some of the file's tests ran, perhaps not the one that failed. So the
                    // ledger stays as it is.
                    Some(Verdict { passed: true, .. }) => {}
                    _ => ledger.add(name),
                }
            }
        };
        // This is no error, so that a run in a read-only project still succeeds.
        if let Err(error) = bazel::store(self.root).settle(|| self.failures, change) {
            tracing::debug!(%error, "the failures are not stored");
        }
    }
}

/// Narrows `members` to the files that have yet to pass. A file with isolated tests is narrowed to
/// its tests that have yet to pass.
pub fn keep<'a>(
    members: &mut Vec<Member>,
    ledger: &Ledger,
    history: &History,
    catalogue: impl FnOnce() -> anyhow::Result<&'a Catalogue<'a>>,
) -> anyhow::Result<()> {
    // A run that was killed did not update the ledger, so check the logs too.
    members.retain(|it| ledger.files.contains(&it.name) || history.has_failed(&it.name));
    let failed_tests = |member: &Member| {
        ledger.tests.get(&member.name).filter(|_| !history.is_unfinished(&member.name))
    };
    if members.iter().all(|member| failed_tests(member).is_none()) {
        return Ok(());
    }
    let isolated = catalogue()?.isolated(members.iter().filter(|it| failed_tests(it).is_some()))?;
    members.retain_mut(|member| match (failed_tests(member), isolated.get(&member.name)) {
        // Narrow the file only if all its failed tests still exist. A missing one may have been
        // renamed, so then the whole file runs.
        (Some(failed), Some(tests)) if failed.iter().all(|name| tests.has(name)) => {
            member.restrict(failed & &tests.chosen())
        }
        _ => true,
    });
    Ok(())
}
