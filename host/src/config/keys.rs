//! The keys of `provebox.toml`, described in `docs/cli.md`. Their comments are the schema's too.

use std::collections::BTreeMap;

use provebox_values::{Arg, Cause, Error, Value};
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::Deserialize;

use super::reader;
use super::values::{
    LimitTable, Options, Pattern, ProgramName, ProjectPath, Redaction, RedactionName, Sha256,
    ShortOr,
};
use crate::plugin::{Traits, bundle};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "provebox.toml")]
pub struct Keys {
    /// Where the tests are. Default: t and tests.
    pub paths: Option<Vec<ProjectPath>>,
    /// What a search for tests passes over, as patterns of .gitignore.
    pub exclude: Vec<Pattern>,
    /// Files that run alone, as patterns of .gitignore.
    pub serial: Vec<Pattern>,
    /// Which files go to which runner, or are `tap` programs, as patterns of .gitignore.
    pub kinds: BTreeMap<String, Vec<Pattern>>,
    /// For each name, a regex for text that changes from run to run. `[NAME]` then stands for it.
    pub redact: BTreeMap<RedactionName, Redaction>,
    /// Programs that come first in the PATH of every test: a path, or a binary that cargo builds.
    pub programs: BTreeMap<ProgramName, ShortOr<ProgramKeys>>,
    pub allow: Allow,
    pub sandbox: Sandbox,
    pub limits: LimitTable,
    pub tools: BTreeMap<String, ShortOr<PluginKeys>>,
    pub runners: BTreeMap<String, ShortOr<RunnerKeys>>,
    pub formatters: BTreeMap<String, ShortOr<PluginKeys>>,
}

/// What tests may reach beyond the sandbox.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Allow {
    pub read: Vec<ProjectPath>,
    pub write: Vec<ProjectPath>,
    pub env: Vec<String>,
    pub net: bool,
    pub programs: Option<Vec<String>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sandbox {
    /// What tests may do to the project. Default: copy for other runners' files, else read-only.
    pub project: Option<Access>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Access {
    Copy,
    ReadOnly,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PluginKeys {
    /// A .wasm, .js, .ts or .py file.
    pub path: Option<ProjectPath>,
    /// Instead of a path, the name of a package in node_modules.
    pub package: Option<String>,
    /// The hash that the file must have.
    pub sha256: Option<Sha256>,
    pub options: Option<Options>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct RunnerKeys {
    /// A .wasm, .js or .ts file. A bundled runner needs none.
    pub path: Option<ProjectPath>,
    /// Instead of a path, the name of a package in node_modules.
    pub package: Option<String>,
    /// The hash that the file must have.
    pub sha256: Option<Sha256>,
    pub options: Option<Options>,
    /// The files that it runs, as patterns of .gitignore.
    pub files: Vec<Pattern>,
    /// Replaces some of the traits that the runner declares.
    #[schemars(with = "Option<Traits>")]
    pub traits: Option<Options>,
    /// Short for the trait of this name.
    pub binary: Option<bool>,
    /// Short for the trait of this name.
    pub foreign: Option<bool>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ProgramKeys {
    /// An executable file.
    pub path: Option<ProjectPath>,
    /// The name of a binary in the project's Cargo workspace.
    pub cargo: Option<String>,
    /// More arguments for `cargo build`, such as --release.
    pub args: Vec<String>,
}

impl From<ProjectPath> for ProgramKeys {
    fn from(path: ProjectPath) -> Self {
        Self { path: Some(path), ..Self::default() }
    }
}

impl From<ProjectPath> for PluginKeys {
    fn from(path: ProjectPath) -> Self {
        Self { path: Some(path), ..Self::default() }
    }
}

impl From<ProjectPath> for RunnerKeys {
    fn from(path: ProjectPath) -> Self {
        Self { path: Some(path), ..Self::default() }
    }
}

/// The options of the bundled runners that have a table of their own, by name.
pub type Sections = BTreeMap<&'static str, Options>;

pub fn read(content: Value) -> Result<(Keys, Sections), Error> {
    let mut top = Arg::new(content).open_table()?;
    let mut sections = Sections::new();
    for (name, _) in bundle::sections() {
        sections.extend(top.read(name, reader::read)?.map(|options| (name, options)));
    }
    let rest = top.rest().into_iter().map(|(key, arg)| (key, arg.into_value()));
    let keys = reader::read(Arg::new(Value::Table(rest.collect()))).map_err(|mut error| {
        if let (Cause::UnknownKey(known), [_]) = (&mut error.cause, &error.path[..]) {
            known.extend(bundle::sections().map(|(name, _)| name.into()));
        }
        error
    })?;
    Ok((keys, sections))
}

/// The JSON Schema, for editors.
pub fn schema() -> serde_json::Result<String> {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<Keys>().to_value();
    for (name, section) in bundle::sections() {
        schema["properties"][name] = serde_json::from_str(section)?;
    }
    Ok(serde_json::to_string_pretty(&schema)? + "\n")
}
