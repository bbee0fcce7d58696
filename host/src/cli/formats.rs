//! From `--format` and the environment to the reports to write.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

use provebox_facets::Value;
use provebox_text::suggest;

use super::args::{Reporting, When};
use super::environment::variable;
use crate::config::Config;
use crate::engine::Engine;
use crate::hub::STACK_BYTES;
use crate::plugin::{Plugin, bundle};
use crate::report::{Format, Outbox, Style, Target, sample};
use crate::testing::{FormatError, Formats};
use anyhow::{Result, bail};

impl Reporting {
    /// `None` means colour on a terminal only.
    pub fn color_choice(&self) -> Option<bool> {
        match self.color {
            When::Always => Some(true),
            When::Never => Some(false),
            When::Auto => variable("NO_COLOR").map(|_| false),
        }
    }

    pub fn style(&self, files: u64, one_at_a_time: bool, stamp: f64) -> Style {
        Style {
            shard: None,
            layers: None,
            retries: false,
            files,
            one_at_a_time,
            verbosity: i8::from(self.verbose) - i8::from(self.quiet),
            color: self.color_choice(),
            stamp,
        }
    }

    /// The reports to write. None may overwrite another, or one of `inputs`.
    pub fn formats<'a>(
        &self,
        config: &Config,
        inputs: impl Iterator<Item = &'a Path>,
    ) -> Result<Vec<Format>> {
        let known = known(config);
        let junit = self.junit.as_ref().map(|path| format!("junit={path}"));
        let default = [default_format(&known)];
        let requests = if self.formats.is_empty() { &default[..] } else { &self.formats };
        let formats = requests
            .iter()
            .chain(&junit)
            .map(|request| format(request, &known, config))
            .collect::<Result<Vec<_>>>()?;

        let mut files = formats.iter().filter_map(Format::file).peekable();
        if files.peek().is_some() {
            let own_config = config.root.join(crate::config::FILE_NAME);
            let mut taken: Vec<_> =
                inputs.filter_map(identity).chain(identity(&own_config)).collect();
            for file in files {
                let identity = identity(file);
                if identity.as_ref().is_some_and(|identity| taken.contains(identity)) {
                    bail!(
                        "{}: a report would overwrite an input or another report",
                        file.display()
                    );
                }
                taken.extend(identity);
            }
        }
        Ok(formats)
    }
}

impl Format {
    pub(super) fn file(&self) -> Option<&Path> {
        if let Target::File(path) = &self.target { Some(path) } else { None }
    }
}

/// Fails if a report's path goes through a symbolic link in the project. An untrusted project could
/// use one, named like the report, to overwrite a file elsewhere.
pub fn refuse_planted_links(formats: &[Format], root: &Path) -> Result<()> {
    for file in formats.iter().filter_map(Format::file) {
        let path = std::path::absolute(file)?;
        let is_planted = |part: &Path| {
            part.is_symlink()
                && part
                    .parent()
                    .and_then(|parent| parent.canonicalize().ok())
                    .is_some_and(|parent| parent.starts_with(root))
        };
        if let Some(link) = path.ancestors().find(|part| is_planted(part)) {
            bail!(
                "{}: --untrusted will not write a report through a link in the project",
                link.display()
            );
        }
    }
    Ok(())
}

/// The formatters that have a name.
fn known(config: &Config) -> BTreeMap<String, Plugin> {
    let own = config
        .formatters
        .iter()
        .filter_map(|(name, entry)| Some((name.clone(), entry.plugin.clone()?)));
    bundle::formatters().chain(own).collect()
}

/// What tests may know of the formatters. With an `outbox`, they may choose one.
pub fn for_tests(
    config: &Config,
    engine: Arc<Engine>,
    current: &str,
    outbox: Option<Outbox>,
) -> Formats {
    let known = known(config);
    let choices: Vec<_> = known.keys().flat_map(|name| format(name, &known, config)).collect();
    let (all, names) = (choices.clone(), Vec::from_iter(known.into_keys()));
    let advice = names.clone();
    let render = move |name: &str, events| {
        let format = all.iter().find(|format| format.name == name);
        let format = format.ok_or_else(|| FormatError::Unknown(name.into(), advice.clone()))?;
        // Use a new thread: the test's own is inside an asynchronous call of a guest, and cannot
        // start another.
        let report = thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            builder
                .spawn_scoped(scope, || sample::render(&engine, format, events))
                .ok()?
                .join()
                .ok()
        });
        report.ok_or(FormatError::NoThread)?.map_err(|error| FormatError::Failed(error.into()))
    };
    let switch = |outbox: Outbox| -> Box<dyn Fn(&str) + Send + Sync> {
        Box::new(move |name| {
            choices
                .iter()
                .filter(|choice| choice.name == name)
                .for_each(|choice| outbox.switch(choice.clone()))
        })
    };
    Formats {
        known: names,
        render: Some(Box::new(render)),
        current: current.to_owned().into(),
        switch: outbox.map(switch),
    }
}

fn default_format(known: &BTreeMap<String, Plugin>) -> String {
    // `T2_FORMATTER` belongs to Perl's Test2, and may be set for Perl's sake. So a name that we do
    // not know is ignored.
    let from_test2 = || {
        let class = variable("T2_FORMATTER")?;
        let name = class.trim_start_matches('+').trim_start_matches("Test2::Formatter::");
        known.keys().find(|known| known.eq_ignore_ascii_case(name)).cloned()
    };
    variable("PROVEBOX_FORMAT")
        .or_else(from_test2)
        .unwrap_or_else(|| bundle::DEFAULT_FORMATTER.into())
}

/// Reads `NAME[=FILE]`.
fn format(request: &str, known: &BTreeMap<String, Plugin>, config: &Config) -> Result<Format> {
    let (name, target) = match request.split_once('=') {
        None => (request, Target::Stdout),
        Some((name, "-" | "/dev/stdout")) => (name, Target::Stdout),
        Some((name, "")) => bail!("--format {name}= lacks the name of a file"),
        Some((name, file)) => (name, Target::File(file.into())),
    };
    let plugin = match known.get(name) {
        Some(plugin) => plugin.clone(),
        None if name.ends_with(".wasm") || bundle::interpreter(&Plugin::file(name)).is_some() => {
            Plugin::file(name)
        }
        None => {
            let advice = suggest(name, &known.keys().collect::<Vec<_>>());
            bail!("there is no formatter `{name}`; {advice}");
        }
    };
    let options = config.formatters.get(name).and_then(|entry| entry.options.clone());
    Ok(Format {
        name: name.into(),
        plugin,
        options: options.unwrap_or(Value::Table(BTreeMap::new())),
        target,
    })
}

#[derive(PartialEq)]
enum Identity {
    Existing { device: u64, inode: u64 },
    New(PathBuf),
}

/// What tells one regular file from another. Devices and pipes may be shared.
fn identity(path: &Path) -> Option<Identity> {
    match path.metadata() {
        Ok(file) => {
            file.is_file().then(|| Identity::Existing { device: file.dev(), inode: file.ino() })
        }
        Err(_) => std::path::absolute(path).ok().map(Identity::New),
    }
}
