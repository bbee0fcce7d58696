//! Remembering, for `--failed`, the files that have yet to pass.

use std::path::Path;
use std::sync::OnceLock;

use crate::limits::Limits;
use crate::replay::History;
use crate::store::{Names, Store};
use crate::suite::Member;

/// What the runs before this one left.
pub struct Earlier<'a> {
    root: &'a Path,
    /// What their logs say has failed, if they kept no ledger.
    failures: Names,
}

impl<'a> Earlier<'a> {
    /// Call it before this run's own log is made.
    pub fn new(root: &'a Path, limits: Limits) -> Self {
        let store = Store::of(root);
        let logs = if store.outstanding().is_some() { Vec::new() } else { store.logs() };
        Self { root, failures: History::read(&logs, None, limits).0.failures().collect() }
    }

    /// Adds the files that failed or did not run, and strikes those that passed with all their tests.
    pub fn record(self, members: &[Member], verdicts: &[OnceLock<bool>], is_unfiltered: bool) {
        let change = |names: &mut Names| {
            for (member, verdict) in members.iter().zip(verdicts) {
                if verdict.get() != Some(&true) {
                    names.insert(member.name.clone());
                } else if is_unfiltered || !member.is_divisible() {
                    names.remove(&member.name);
                }
            }
        };
        // A project that cannot be written to still runs.
        _ = Store::of(self.root).settle(|| self.failures, change);
    }
}
