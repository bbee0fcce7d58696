//! The flags that choose files and tests.

use std::path::PathBuf;

use clap::Args;

use crate::choice::shard::Part;
use crate::suite::Naming;
use crate::testing::Selection;

#[derive(Debug, Args)]
pub struct Paths {
    /// Test files, folders to search, or single tests as FILE::NAME or FILE:LINE
    /// [default: `paths` in provebox.toml, else t/ and tests/]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    /// Give the files that are named to this runner; `tap` runs them as TAP programs
    #[arg(long = "as", value_name = "RUNNER")]
    runner: Option<String>,
}

impl Paths {
    pub fn naming(&self) -> Naming<'_> {
        self.runner.as_deref().map_or(Naming::Usual, Naming::As)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Choosing tests")]
pub struct Choice {
    /// Run only files and tests whose name has this text or regex; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub filter: Vec<String>,

    /// Run only tests that have one of these tags
    #[arg(long = "tag", value_name = "TAG", value_delimiter = ',')]
    pub tags: Vec<String>,

    /// Leave out tests that have one of these tags
    #[arg(long = "skip-tag", value_name = "TAG", value_delimiter = ',')]
    pub skipped_tags: Vec<String>,

    /// Run only the files and isolated tests that failed, or did not get their turn, and have not passed since
    #[arg(long)]
    pub failed: bool,

    /// Run the files in a random order, and print its seed
    #[arg(long, value_name = "SEED", require_equals = true)]
    pub shuffle: Option<Option<u64>>,

    /// The seed for --shuffle
    #[arg(long, requires = "shuffle")]
    pub seed: Option<u64>,

    /// Run the Kth of N parts of the suite
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Part>,

    /// Make the parts equally long, by the times in this earlier log; may be repeated
    #[arg(long, value_name = "LOG")]
    pub balance: Vec<PathBuf>,
}

impl Choice {
    pub fn selection(&self) -> Selection {
        Selection::new(self.filter.clone(), self.tags.clone(), self.skipped_tags.clone())
    }
}
