//! The project: its `provebox.toml`, and the settings that it has for other runners.

mod cramrc;
mod file;
mod patterns;
mod proverc;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use provebox_facets::{Document, Frame, SyntaxError, Value};

use crate::confine::ProjectAccess;
use crate::limits::{Limits, Setting};
use crate::policy::Grants;
use crate::runtime::Plugin;
use crate::text;
use patterns::Patterns;
pub use proverc::Proverc;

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

/// An entry under `[tools]`.
#[derive(Clone, Debug)]
pub struct ToolConfig {
    pub plugin: Plugin,
    /// Arguments for each call that does not give them itself.
    pub options: BTreeMap<String, Value>,
    /// Whether `--untrusted` forbids its use.
    pub is_dropped: bool,
}

impl From<Plugin> for ToolConfig {
    fn from(plugin: Plugin) -> Self {
        Self { plugin, options: BTreeMap::new(), is_dropped: false }
    }
}

/// Which files are of which kind, whatever they look like.
#[derive(Clone, Debug, Default)]
pub struct Kinds {
    pub tap: Patterns,
    pub transcript: Patterns,
}

/// A project's settings. All paths are absolute.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// The nearest folder with a `provebox.toml`, else the current one.
    pub root: PathBuf,
    pub paths: Option<Vec<PathBuf>>,
    pub grants: Grants,
    /// What every kind of test may do to the project, if not its own default.
    pub project_access: Option<ProjectAccess>,
    pub limits: Vec<Setting>,
    /// The files that run with no other beside them.
    pub serial: Patterns,
    /// What a search passes over.
    pub exclude: Patterns,
    pub kinds: Kinds,
    pub proverc: Proverc,
    /// Options of the transcript runner that hold for cram files only, and yield to `transcript`.
    pub cramrc: BTreeMap<String, Value>,
    /// The options of the transcript runner.
    pub transcript: Value,
    pub tools: BTreeMap<String, ToolConfig>,
    pub formatters: BTreeMap<String, FormatterConfig>,
}

impl Config {
    /// Finds the project that the current folder is in.
    pub fn find() -> Result<Self, ConfigError> {
        Self::at(&Self::find_root()?)
    }

    /// Finds a stranger's project.
    pub fn find_untrusted() -> Result<Self, ConfigError> {
        let root = Self::find_root()?;
        let names = [FILE_NAME, proverc::FILE_NAME].into_iter().chain(cramrc::FILES.map(|it| it.0));
        for path in names.map(|name| root.join(name)) {
            // An error message would quote the file that the link leads to.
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

    /// The bundled tools, and the project's own.
    pub fn all_tools(&self) -> BTreeMap<String, ToolConfig> {
        let bundled = Plugin::bundled_tools().map(|(name, plugin)| (name, plugin.into()));
        bundled.chain(self.tools.clone()).collect()
    }

    pub fn find_root() -> Result<PathBuf, ConfigError> {
        let current = std::env::current_dir()?;
        let root = current.ancestors().find(|folder| has_config(folder)).unwrap_or(&current);
        root.to_str().map(PathBuf::from).ok_or_else(|| ConfigError::NotUnicode(root.into()))
    }

    fn at(root: &Path) -> Result<Self, ConfigError> {
        let own = read(root, FILE_NAME, |text| {
            let document = Document::parse(text)?;
            file::parse(root, document.value()?).map_err(|error| SyntaxError {
                line: document.line(&error.path),
                message: error.to_string(),
            })
        })?;
        let mut config = own.unwrap_or_else(|| Self { root: root.into(), ..Self::default() });
        let proverc = read(root, proverc::FILE_NAME, |text| Proverc::parse(root, text))?;
        config.proverc = proverc.unwrap_or_default();
        for (name, section) in cramrc::FILES {
            let options = read(root, name, |text| cramrc::parse(text, section))?;
            config.cramrc.extend(options.unwrap_or_default());
        }
        Ok(config)
    }

    /// The options of the transcript runner, for a cram file.
    pub fn cram(&self) -> Value {
        let mut options = self.cramrc.clone();
        if let Value::Table(own) = &self.transcript {
            options.extend(own.clone().into_iter().filter(|(_, value)| *value != Value::Null));
        }
        options.insert("syntax".into(), "cram".into());
        Value::Table(options)
    }

    /// Drops whatever would widen access, raise a limit, reach outside the
    /// project, or pass a stranger's plugin off as a bundled one.
    fn untrusted(mut self) -> Self {
        let root = self.root.clone();
        let inside =
            |path: &PathBuf| path.canonicalize().ok().is_none_or(|real| real.starts_with(&root));
        let is_own = |plugin: &Plugin| matches!(plugin, Plugin::File { path, .. } if inside(path));

        self.grants = Grants { programs: self.grants.programs, ..Grants::default() };
        self.limits.retain(|setting| !setting.is_above_default());
        self.paths.iter_mut().for_each(|paths| paths.retain(inside));
        self.proverc.paths.retain(inside);
        self.tools.values_mut().for_each(|tool| tool.is_dropped = !is_own(&tool.plugin));
        self.formatters.retain(|_, formatter| formatter.plugin.as_ref().is_none_or(is_own));
        for (name, _) in Plugin::bundled_tools() {
            self.tools.remove(&name);
        }
        for (name, _) in Plugin::bundled_formatters() {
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

/// The words of a line of options, up to a comment. A word may be in quotes.
fn words(line: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), line.trim_start());
    while !rest.is_empty() && !rest.starts_with('#') {
        let quoted = ['\'', '"'].into_iter().find_map(|it| rest.strip_prefix(it)?.split_once(it));
        let (word, after) = quoted.or(rest.split_once(char::is_whitespace)).unwrap_or((rest, ""));
        words.push(word);
        rest = after.trim_start();
    }
    words
}

/// Even a broken link counts: going on to a folder above would hide the mistake.
pub fn has_config(folder: &Path) -> bool {
    folder.join(FILE_NAME).symlink_metadata().is_ok()
}
