//! The flags that choose and shape reports.

use clap::{Args, ValueEnum};

#[derive(Debug, Args)]
#[command(next_help_heading = "Reports")]
pub struct Reporting {
    /// pretty, tap, jsonl, junit, github, html, a name under `[formatters]`, or a plugin's
    /// file; may be repeated
    /// [default: $PROVEBOX_FORMAT, else $T2_FORMATTER, else pretty]
    #[arg(long = "format", value_name = "NAME[=FILE]")]
    pub formats: Vec<String>,

    /// Show every assertion and note
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,

    /// Show only failures and the summary
    #[arg(short, long)]
    pub quiet: bool,

    /// When to use colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: When,

    /// Where to write a JUnit report besides
    #[arg(skip)]
    pub junit: Option<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum When {
    Auto,
    Always,
    Never,
}
