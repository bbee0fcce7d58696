//! The project: its `provebox.toml`, and the settings that it has for other runners.

mod declarations;
mod file;
mod keys;
mod patterns;
mod proverc;
mod reader;
mod runners;
mod values;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use provebox_values::{Cause, Document, Frame, SyntaxError, Value};

use crate::confine::ProjectAccess;
use crate::limits::{Limits, Setting};
use crate::plugin::{Plugin, Tool, bundle};
use crate::policy::Grants;
use crate::text;
pub use declarations::Declaration;
use declarations::DeclarationError;
pub use keys::schema;
use patterns::Patterns;
pub use proverc::{Proverc, split_command};
pub use runners::{RunnerRow, Runners};
pub use values::ProgramName;

pub const FILE_NAME: &str = "provebox.toml";

#[derive(Debug, thiserror::Error)]
pub enum ConfigError {
    #[error("cannot find the current folder: {}", text::reason(.0))]
    NoFolder(#[from] io::Error),
    #[error("the path of the project, {}, is not valid UTF-8", .0.display())]
    NotUnicode(PathBuf),
    #[error("{at}: {why}")]
    Invalid { at: Frame, why: String },
}

/// An entry under `[formatters]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FormatterConfig {
    /// Left out for a bundled formatter that only gets options.
    pub plugin: Option<Plugin>,
    pub options: Option<Value>,
}

/// An entry under `[programs]`.
#[derive(Clone, Debug)]
pub enum Program {
    File(PathBuf),
    /// A path that the user gave with `--program`.
    Given(PathBuf),
    Cargo {
        binary: String,
        args: Vec<String>,
    },
}

/// A project's settings. All paths are absolute.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// The nearest folder with a `provebox.toml`, else the current one.
    pub root: PathBuf,
    pub paths: Option<Vec<PathBuf>>,
    pub grants: Grants,
    /// What every kind of test may do to the project. With `None`, each kind has its own default.
    pub project_access: Option<ProjectAccess>,
    pub limits: Vec<Setting>,
    /// The files that must not run in parallel with any other.
    pub serial: Patterns,
    /// The files and folders that a search for tests skips.
    pub exclude: Patterns,
    pub proverc: Proverc,
    /// The names and regexes under `[redact]`.
    pub redactions: Vec<(String, String)>,
    pub programs: BTreeMap<String, Program>,
    pub runners: Runners,
    pub tools: BTreeMap<String, Tool>,
    pub formatters: BTreeMap<String, FormatterConfig>,
    /// `--untrusted`: every setting that would widen access has been dropped.
    pub is_untrusted: bool,
    /// The text of `provebox.toml`, kept to find the line of a key for an error.
    text: String,
}

impl Config {
    /// Finds the project that the current folder is in.
    pub fn find() -> Result<Self, ConfigError> {
        Self::at(&Self::find_root()?)
    }

    /// Finds the project for `--untrusted`, and drops the settings that would widen access.
    pub fn find_untrusted() -> Result<Self, ConfigError> {
        let root = Self::find_root()?;
        for path in [FILE_NAME, proverc::FILE_NAME].map(|name| root.join(name)) {
            // Refuse a link out of the project: a syntax error would quote its target, which may be
            // a secret.
            if path.canonicalize().is_ok_and(|real| !real.starts_with(&root)) {
                let why = "it is a link to a file outside the project".into();
                return Err(ConfigError::Invalid {
                    at: Frame::new(path.to_string_lossy(), 0),
                    why,
                });
            }
        }
        Self::at(&root).map(Self::untrusted)
    }

    /// Reads what each runner declares of itself. Gives a warning for each that cannot be read.
    ///
    /// The files of such a runner fail when they run. But if nothing else says which files those
    /// are, a search would pass over them in silence, so that is an error.
    pub fn learn_traits(&mut self, limits: &Limits) -> Result<Vec<ConfigError>, ConfigError> {
        let within = if self.is_untrusted { &*self.root } else { Path::new("/") };
        let mut faults = Vec::new();
        for (name, row) in &mut self.runners.rows {
            if let Err(error) = row.learn_traits(limits, within) {
                let is_fatal = matches!(error, DeclarationError::Invalid(_)) || !row.has_claims();
                let why =
                    format!("cannot say which files it takes: {}: {error}", row.runner.plugin);
                faults.push((name.clone(), why, is_fatal));
            }
        }
        let place = |(name, why, is_fatal): (String, _, _)| {
            let mistake = self.mistake(&["runners", &name], why);
            if is_fatal { Err(mistake) } else { Ok(mistake) }
        };
        faults.into_iter().map(place).collect()
    }

    /// The bundled tools, and the project's own.
    pub fn all_tools(&self) -> BTreeMap<String, Tool> {
        let bundled = bundle::tools().map(|(name, plugin)| (name, plugin.into()));
        bundled.chain(self.tools.clone()).collect()
    }

    /// The files of the project's own plugins and programs.
    pub fn runnable_files(&self) -> impl Iterator<Item = &Path> {
        let runners = self.runners.rows.values().map(|row| &row.runner.plugin);
        let formatters = self.formatters.values().flat_map(|formatter| &formatter.plugin);
        let all = self.tools.values().map(|tool| &tool.plugin).chain(runners).chain(formatters);
        let programs = self.programs.values().filter_map(|program| match program {
            Program::File(path) | Program::Given(path) => Some(&**path),
            Program::Cargo { .. } => None,
        });
        all.filter_map(Plugin::path).chain(programs)
    }

    /// Turns a runner's complaint about its options into an error at their line in `provebox.toml`.
    pub fn refusal(&self, row: &RunnerRow, mut error: provebox_values::Error) -> ConfigError {
        if let (Cause::Invalid(why), []) = (&error.cause, &error.path[..]) {
            // A complaint about the options as a whole is a full sentence. `Invalid` would be
            // printed as if it continued the key's name.
            error.cause = Cause::Failed(why.clone());
        }
        error.path.splice(0..0, row.options_key.iter().cloned());
        self.place(&error)
    }

    /// An error about a key of `provebox.toml`. `why` is worded to follow the key, as in "is
    /// outside the project".
    pub fn mistake(&self, key: &[&str], why: String) -> ConfigError {
        self.place(&file::mistake(key, Cause::Invalid(why)))
    }

    fn place(&self, error: &provebox_values::Error) -> ConfigError {
        let line = Document::parse(&self.text).map_or(0, |document| document.line(&error.path));
        let at = Frame::new(self.root.join(FILE_NAME).to_string_lossy(), line);
        ConfigError::Invalid { at, why: error.to_string() }
    }

    pub fn find_root() -> Result<PathBuf, ConfigError> {
        let current = std::env::current_dir()?;
        let root = current.ancestors().find(|folder| has_config(folder)).unwrap_or(&current);
        root.to_str().map(PathBuf::from).ok_or_else(|| ConfigError::NotUnicode(root.into()))
    }

    fn at(root: &Path) -> Result<Self, ConfigError> {
        let own = read(root, FILE_NAME, |text| {
            let document = Document::parse(text)?;
            let config = file::parse(root, document.value()?).map_err(|error| SyntaxError {
                line: document.line(&error.path),
                message: error.to_string(),
            })?;
            Ok(Self { text: text.into(), ..config })
        })?;
        let mut config = own.unwrap_or_else(|| Self { root: root.into(), ..Self::default() });
        let proverc = read(root, proverc::FILE_NAME, |text| Proverc::parse(root, text))?;
        config.proverc = proverc.unwrap_or_default();
        Ok(config)
    }

    /// Drops every setting that would widen access, raise a limit, reach outside the project, or
    /// replace a bundled plugin with one of the project's.
    fn untrusted(mut self) -> Self {
        let root = self.root.clone();
        let inside =
            |path: &Path| path.canonicalize().ok().is_none_or(|real| real.starts_with(&root));
        let is_own = |plugin: &Plugin| plugin.path().is_some_and(inside);

        self.grants = Grants { programs: self.grants.programs, ..Grants::default() };
        self.is_untrusted = true;
        self.limits.retain(|setting| !setting.is_above_default());
        self.paths.iter_mut().for_each(|paths| paths.retain(|path| inside(path)));
        self.proverc.paths.retain(|path| inside(path));
        self.tools.values_mut().for_each(|tool| tool.is_dropped = !is_own(&tool.plugin));
        self.runners.distrust(is_own);
        self.formatters.retain(|_, formatter| formatter.plugin.as_ref().is_none_or(is_own));
        for (name, _) in bundle::tools() {
            self.tools.remove(&name);
        }
        for (name, _) in bundle::formatters() {
            self.formatters.remove(&name);
        }
        self
    }
}

/// Parses one of the project's files of settings, if it is there.
fn read<T>(
    root: &Path,
    name: &str,
    parse: impl FnOnce(&str) -> Result<T, SyntaxError>,
) -> Result<Option<T>, ConfigError> {
    let path = root.join(name);
    if path.symlink_metadata().is_err() {
        return Ok(None);
    }
    let invalid =
        |line, why| ConfigError::Invalid { at: Frame::new(path.to_string_lossy(), line), why };
    let text = text::read_text(&path, &Limits::default())
        .map_err(|error| invalid(error.line(), error.to_string()))?;
    parse(&text).map(Some).map_err(|SyntaxError { line, message }| invalid(line, message))
}

/// Whether this folder has a `provebox.toml`. A broken link counts, since using a parent folder's
/// file instead would hide the mistake.
pub fn has_config(folder: &Path) -> bool {
    folder.join(FILE_NAME).symlink_metadata().is_ok()
}
