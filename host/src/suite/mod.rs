//! The test files of a run: finding them, choosing among them, and running them side by side.

mod advice;
mod bats;
mod catalogue;
pub mod choice;
mod discovery;
mod gathering;
mod harness;
mod isolation;
mod jobs;
mod kind;
mod member;
mod pool;
mod program;
pub mod record;
mod retry;
pub mod shard;
mod stage;
mod target;
pub mod trials;
mod update;
mod verdict;

use std::collections::HashSet;

pub use catalogue::Catalogue;
pub use discovery::{Naming, discover};
pub use harness::Harness;
pub use jobs::{Jobs, Schedule};
use kind::{Claim, Kind};
pub use member::Member;
pub use update::{Preview, Updates};
pub use verdict::Verdict;

use crate::config::Config;
use crate::plugin::Role;
use crate::testing::Launcher;

/// Starts loading, in parallel and in the background, the plugins that these files are sure to
/// need.
pub fn preload(launcher: &Launcher, members: &[Member], config: &Config) {
    let (mut seen, tools) = (HashSet::new(), config.all_tools());
    for member in members {
        if let Kind::Text(runner, Claim::Name | Claim::Assigned) = &member.kind
            && !runner.is_dropped
            && seen.insert(&runner.name)
        {
            launcher.preload(&runner.plugin, Role::Runner);
            let needed = runner.traits.tools.iter().filter_map(|name| tools.get(*name));
            needed.for_each(|tool| launcher.preload(&tool.plugin, Role::Tool));
        }
    }
}
