//! From the files that were found to those that run, and their order.

use anyhow::{Result, bail};
use provebox_facets::log::Shard;

use super::args::Choice;
use super::output::tell;
use super::project::Project;
use super::{bazel, failed};
use crate::choice;
use crate::choice::shard::{self, Times};
use crate::replay::History;
use crate::suite::Member;

impl Choice {
    /// Applies the tests that are named, the filters, `--shard`, `--failed` and `--shuffle`.
    /// Returns the shard, and the history whose timings decide which files start first.
    pub fn narrow(
        &self,
        members: &mut Vec<Member>,
        project: &Project<'_>,
    ) -> Result<(Option<Shard>, History)> {
        if choice::needs_listing(members, &project.selection) {
            choice::choose(project.catalogue()?, members)?;
        }
        let mut shard = self.keep_shard(members, project)?;

        let (jobs, store) = (project.jobs, bazel::store(&project.config.root));
        let order_matters = jobs > 1 && members.len() > jobs && self.shuffle.is_none();
        let logs = if self.failed || order_matters { store.logs() } else { Vec::new() };
        let names: Vec<_> = members.iter().map(|member| &*member.name).collect();
        let (history, errors) = History::read(&logs, Some(&names), project.limits);
        if self.failed {
            let ledger = store.outstanding();
            if errors.len() == logs.len() && ledger.is_none() {
                bail!("--failed needs an earlier run, and .provebox/ has no log of one");
            }
            failed::keep(members, &ledger.unwrap_or_default(), &history, || project.catalogue())?;
            // After `--failed` the files are no longer a whole shard, so the log must not claim to
            // be one.
            shard = None;
            if members.is_empty() {
                tell(&"none of these files failed when it last ran");
            }
        }
        if let Some(seed) = self.shuffle {
            let seed = seed.or(self.seed).unwrap_or_else(|| fastrand::u32(..).into());
            tell(&format_args!(
                "shuffled with seed {seed}; repeat this order with --shuffle={seed}"
            ));
            fastrand::Rng::with_seed(seed).shuffle(members);
        }
        Ok((shard, if order_matters { history } else { History::default() }))
    }

    fn keep_shard(
        &self,
        members: &mut Vec<Member>,
        project: &Project<'_>,
    ) -> Result<Option<Shard>> {
        let (balance, errors) = History::read_with_tests(&self.balance, project.limits);
        errors.into_iter().next().map_or(Ok(()), Err)?;
        let Some(part) = self.shard else { return Ok(None) };
        let isolated = project.catalogue()?.isolated(&*members)?;
        let times = Times { files: balance.seconds(), tests: balance.test_seconds };
        Ok(Some(shard::keep(members, &isolated, part, &times)))
    }
}
