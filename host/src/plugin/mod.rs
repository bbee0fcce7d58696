//! Plugins as the configuration knows them: where each comes from, and what it is for.
//! Nothing here loads one.

pub mod bundle;
mod error;
pub mod packages;
mod role;
mod source;

use std::collections::BTreeMap;

use provebox_values::Value;

pub use error::LoadError;
pub use role::{INTERFACE, PACKAGE, Role};
pub use source::{Embedded, Installed, Plugin};

/// A row of the table of tools.
#[derive(Clone, Debug)]
pub struct Tool {
    pub plugin: Plugin,
    /// Default arguments, added to each call that does not give them.
    pub options: BTreeMap<String, Value>,
    /// Whether `--untrusted` forbids its use.
    pub is_dropped: bool,
}

impl From<Plugin> for Tool {
    fn from(plugin: Plugin) -> Self {
        Self { plugin, options: BTreeMap::new(), is_dropped: false }
    }
}

/// A row of the table of runners.
#[derive(Clone, Debug)]
pub struct Runner {
    pub name: String,
    pub plugin: Plugin,
    /// The runner's options from `provebox.toml`, or null.
    pub options: Value,
    pub traits: Traits,
    /// Whether `--untrusted` forbids its use.
    pub is_dropped: bool,
}

impl Runner {
    pub fn new(name: String, plugin: Plugin) -> Self {
        Self { name, plugin, options: Value::Null, traits: Traits::default(), is_dropped: false }
    }
}

/// What the host has to know of a runner before it loads it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// The endings of the files that a search assigns to this runner.
    pub endings: &'static [&'static str],
    /// Further endings, which do not count in an executable file that has a `#!` line.
    pub script_endings: &'static [&'static str],
    /// Further endings, which count only in a file that the user names.
    pub named_endings: &'static [&'static str],
    /// If this is not empty, a `[kinds]` pattern for a whole folder assigns only the files with
    /// these endings. The other files there are their data.
    pub folder_endings: &'static [&'static str],
    /// The extensions of data folders. A folder `NAME.EXTENSION` beside this runner's test file
    /// `NAME` holds that test's data, and is not searched for tests.
    pub data_folders: &'static [&'static str],
    /// The runner takes the Markdown files that have a code fence in this language.
    pub fence: Option<&'static str>,
    /// Whether it takes the `.t` files that it recognises. The others are TAP programs.
    pub shares_tap_ending: bool,
    /// Whether the runner's files were written for another test program, such as cram. They expect
    /// to write to the project, and so get a copy of it by default.
    pub is_foreign: bool,
    /// Whether its files need not be text.
    pub is_binary: bool,
    /// The tools that the runner always calls, which are loaded in parallel with it.
    pub tools: &'static [&'static str],
}
