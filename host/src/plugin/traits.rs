//! What the host has to know of a runner before it loads it.
//!
//! A script declares these traits in comments, and a component in its [section](super::section).

use schemars::JsonSchema;
use serde::Deserialize;

/// Starts each comment in which a script has one.
const LABEL: &str = "provebox-trait";

/// Which files a runner takes, and how they are treated.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Traits {
    /// The endings of the files that a search gives to this runner.
    pub endings: Vec<Ending>,
    /// Further endings, which do not count in an executable file that has a `#!` line.
    pub script_endings: Vec<Ending>,
    /// Further endings, which count only in a file that the user names.
    pub named_endings: Vec<Ending>,
    /// If given, a pattern under `[kinds]` for a whole folder takes only files with these endings.
    pub folder_endings: Vec<Ending>,
    /// A folder `NAME.EXTENSION` beside the test `NAME` is its data if it has one of these extensions.
    pub data_folders: Vec<String>,
    /// It takes the Markdown files that have a code fence in this language.
    pub fence: Option<String>,
    /// Whether it takes the `.t` files that it recognises. The others are TAP programs.
    pub shares_tap_ending: bool,
    /// Whether its files were written for another program, and so get a copy of the project.
    #[serde(rename = "foreign")]
    pub is_foreign: bool,
    /// Whether its files need not be text.
    #[serde(rename = "binary")]
    pub is_binary: bool,
    /// The tools that it always calls, which are loaded in parallel with it.
    pub tools: Vec<String>,
}

/// The end of a file's name, from a dot on.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(try_from = "String")]
pub struct Ending(String);

#[derive(Debug, thiserror::Error)]
#[error("must be the end of a file's name, from a dot on, such as \".sums\"")]
pub struct InvalidEnding;

impl TryFrom<String> for Ending {
    type Error = InvalidEnding;

    fn try_from(text: String) -> Result<Self, InvalidEnding> {
        let is_valid = text.starts_with('.') && text.len() > 1 && !text.contains(['/', '\0']);
        if is_valid { Ok(Self(text)) } else { Err(InvalidEnding) }
    }
}

impl AsRef<str> for Ending {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl Traits {
    /// Whether they give the runner any file.
    pub fn has_claims(&self) -> bool {
        let endings = [&self.endings, &self.script_endings, &self.named_endings];
        endings.iter().any(|it| !it.is_empty()) || self.fence.is_some() || self.shares_tap_ending
    }

    /// The endings that a search looks for.
    pub fn searched_endings(&self) -> impl Iterator<Item = &str> {
        self.endings.iter().chain(&self.script_endings).map(AsRef::as_ref)
    }
}

/// The TOML that a script declares. Each key is on the line that it has in the script.
pub fn in_script(text: &str) -> String {
    fn declared(line: &str) -> Option<&str> {
        let rest = line.trim_start().strip_prefix("//")?.trim_start().strip_prefix(LABEL)?;
        // A near miss, such as `provebox-traits:`, stays whole, and is then refused as TOML.
        Some(rest.strip_prefix(':').unwrap_or(line))
    }
    text.lines().flat_map(|line| [declared(line).unwrap_or(""), "\n"]).collect()
}
