//! Plugins as the configuration knows them: where each comes from, and what it is for.
//! Nothing here loads one.

pub mod bundle;
mod error;
pub mod packages;
mod role;
pub mod section;
mod source;
pub mod traits;

use std::collections::BTreeMap;

use provebox_values::Value;

pub use error::LoadError;
pub use role::{INTERFACE, PACKAGE, Role};
pub use source::{Embedded, Installed, Plugin};
pub use traits::Traits;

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
