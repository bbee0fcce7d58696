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
pub use source::{Installed, Plugin};

/// A row of the table of tools.
#[derive(Clone, Debug)]
pub struct Tool {
    pub plugin: Plugin,
    /// Arguments for each call that does not give them itself.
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
    /// As `provebox.toml` has them, or null.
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
    /// The endings of the files that a search gives it.
    pub endings: &'static [&'static str],
    /// Further endings, which do not count in an executable file that has a `#!` line.
    pub script_endings: &'static [&'static str],
    /// Further endings, which count only in a file that the user names.
    pub named_endings: &'static [&'static str],
    /// If there are any, a pattern for a whole folder gives it only the files with these endings.
    /// Their data lies beside them.
    pub folder_endings: &'static [&'static str],
    /// The extensions of folders that hold the data of its file with the same stem, and no tests.
    pub data_folders: &'static [&'static str],
    /// It takes the Markdown files that have a fence in this language.
    pub fence: Option<&'static str>,
    /// Whether it takes the `.t` files that it recognises. The others are TAP programs.
    pub shares_tap_ending: bool,
    /// Whether its files were written for another program, which lets them write to the project.
    pub is_foreign: bool,
    /// Whether its files need not be text.
    pub is_binary: bool,
    /// The tools that it is sure to call, which are loaded beside it.
    pub tools: &'static [&'static str],
}
