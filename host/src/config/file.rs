//! From the keys of `provebox.toml` to a project's settings.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use provebox_values::{Cause, Error, Result, Value};

use super::declarations::Declaration;
use super::keys::{self, Access, PluginKeys, ProgramKeys, RunnerKeys, Sections};
use super::patterns::Patterns;
use super::runners::{RunnerRow, Runners};
use super::values::{Pattern, ProjectPath, Sha256, ShortOr};
use super::{Config, FormatterConfig, Program};
use crate::confine::ProjectAccess;
use crate::plugin::{Plugin, Runner, Tool, bundle, packages};
use crate::policy::Grants;

pub fn parse(root: &Path, content: Value) -> Result<Config> {
    let (keys, sections) = keys::read(content)?;
    let project = Project(root);
    let tools =
        keys.tools.into_iter().map(|(name, it)| Ok((name.clone(), project.tool(&name, it.0)?)));
    let formatter =
        |(name, ShortOr(keys)): (String, _)| Ok((name.clone(), project.formatter(&name, keys)?));
    Ok(Config {
        root: root.into(),
        paths: keys.paths.map(|paths| project.paths(paths)),
        serial: project.patterns(&["serial"], keys.serial)?,
        exclude: project.patterns(&["exclude"], keys.exclude)?,
        grants: Grants {
            read: project.paths(keys.allow.read),
            write: project.paths(keys.allow.write),
            env: keys.allow.env,
            net: keys.allow.net,
            programs: keys.allow.programs,
        },
        project_access: keys.sandbox.project.map(|access| match access {
            Access::Copy => ProjectAccess::Copy,
            Access::ReadOnly => ProjectAccess::ReadOnly,
        }),
        limits: keys.limits.0,
        redactions: keys.redact.into_iter().map(|(name, regex)| (name.0, regex.0)).collect(),
        programs: keys
            .programs
            .into_iter()
            .map(|(name, it)| project.program(name.0, it.0))
            .collect::<Result<_>>()?,
        tools: tools.collect::<Result<_>>()?,
        runners: project.runners(keys.runners, sections, keys.kinds)?,
        formatters: keys.formatters.into_iter().map(formatter).collect::<Result<_>>()?,
        ..Config::default()
    })
}

/// The root, which paths and patterns start from.
#[derive(Clone, Copy)]
struct Project<'a>(&'a Path);

impl Project<'_> {
    fn paths(self, paths: Vec<ProjectPath>) -> Vec<PathBuf> {
        paths.into_iter().map(|path| path.under(self.0)).collect()
    }

    fn patterns(self, key: &[&str], patterns: Vec<Pattern>) -> Result<Patterns> {
        let patterns = Patterns::new(self.0, patterns.iter().map(|pattern| &*pattern.0));
        patterns.map_err(|error| mistake(key, Cause::Invalid(error.to_string())))
    }

    /// The plugin that the keys `path`, `package` and `sha256` name. `None` if none of them is
    /// given.
    fn plugin(
        self,
        key: &[&str],
        (path, package): (Option<ProjectPath>, Option<String>),
        sha256: Option<Sha256>,
    ) -> Result<Option<Plugin>> {
        let refusal = |cause| mistake(&[key, &["package"]].concat(), cause);
        let path = match (path, package) {
            (Some(_), Some(_)) => {
                return Err(refusal(Cause::Invalid("cannot go with `path`".into())));
            }
            (Some(path), None) => path.under(self.0),
            (None, Some(name)) => packages::find(self.0, &name, &|path| path.canonicalize().ok())
                .map_err(|why| refusal(Cause::Failed(why.to_string())))?,
            (None, None) if sha256.is_some() => return Err(lacks_path(key)),
            (None, None) => return Ok(None),
        };
        Ok(Some(Plugin::File { path, sha256: sha256.map(|hash| hash.0) }))
    }

    fn tool(
        self,
        name: &str,
        PluginKeys { path, package, sha256, options }: PluginKeys,
    ) -> Result<Tool> {
        let key = ["tools", name];
        let plugin = self.plugin(&key, (path, package), sha256)?.ok_or_else(|| lacks_path(&key))?;
        Ok(Tool { options: options.map(|options| options.0).unwrap_or_default(), ..plugin.into() })
    }

    fn program(
        self,
        name: String,
        ProgramKeys { path, cargo, args }: ProgramKeys,
    ) -> Result<(String, Program)> {
        match (path, cargo) {
            (Some(path), None) if args.is_empty() => Ok((name, Program::File(path.under(self.0)))),
            (None, Some(binary)) => Ok((name, Program::Cargo { binary, args })),
            _ => Err(mistake(
                &["programs", &name],
                Cause::Invalid("must be a path, or { cargo = NAME }".into()),
            )),
        }
    }

    fn formatter(self, name: &str, keys: PluginKeys) -> Result<FormatterConfig> {
        let key = ["formatters", name];
        let plugin = self.plugin(&key, (keys.path, keys.package), keys.sha256)?;
        if plugin.is_none() && bundle::formatters().all(|(bundled, _)| bundled != name) {
            return Err(lacks_path(&key));
        }
        Ok(FormatterConfig { plugin, options: keys.options.map(|options| options.0.into()) })
    }

    fn runners(
        self,
        own: BTreeMap<String, ShortOr<RunnerKeys>>,
        sections: Sections,
        kinds: BTreeMap<String, Vec<Pattern>>,
    ) -> Result<Runners> {
        let mut runners = Runners::default();
        for (name, options) in sections {
            let row = runners.rows.get_mut(name).expect("a section is a bundled runner's");
            row.set_options(&[name], options.0);
        }
        for (name, ShortOr(keys)) in own {
            let row = self.runner(&name, runners.rows.remove(&name), keys)?;
            runners.rows.insert(name, row);
        }
        for (name, patterns) in kinds {
            let key = ["kinds", &name];
            let patterns = self.patterns(&key, patterns)?;
            match runners.rows.get_mut(&name) {
                Some(row) => row.assigned = patterns,
                None if name == Runners::TAP => runners.tap = patterns,
                None => return Err(mistake(&key, Cause::UnknownKey(runners.names()))),
            }
        }
        Ok(runners)
    }

    fn runner(self, name: &str, bundled: Option<RunnerRow>, keys: RunnerKeys) -> Result<RunnerRow> {
        let key = ["runners", name];
        let invalid = |key, why: &str| Err(mistake(key, Cause::Invalid(why.into())));
        let mut row = match (bundled, self.plugin(&key, (keys.path, keys.package), keys.sha256)?) {
            _ if name == Runners::TAP => {
                return invalid(&key, "is the name of TAP programs; give the runner another");
            }
            (Some(mut row), Some(plugin)) => {
                row.runner_mut().plugin = plugin;
                row
            }
            (Some(row), None) => row,
            (None, Some(plugin)) => Runner::new(name.into(), plugin).into(),
            (None, None) => return Err(lacks_path(&key)),
        };
        if let Some(options) = keys.options {
            let key = ["runners", name, "options"];
            if row.runner.options != Value::Null {
                return Err(mistake(
                    &key,
                    Cause::Invalid(format!("repeats `{name}`; keep one of the two")),
                ));
            }
            row.set_options(&key, options.0);
        }
        row.files = self.patterns(&["runners", name, "files"], keys.files)?;

        let mut traits = keys.traits.map(|traits| traits.0).unwrap_or_default();
        for (short, flag) in [("binary", keys.binary), ("foreign", keys.foreign)] {
            if flag.is_some_and(|flag| traits.insert(short.into(), flag.into()).is_some()) {
                let why = format!("repeats `traits.{short}`; keep one of the two");
                return Err(mistake(&["runners", name, short], Cause::Invalid(why)));
            }
        }
        row.overrides = Declaration::checked(traits).map_err(|mut error| {
            error.path.splice(0..0, ["runners", name, "traits"].map(String::from));
            error
        })?;
        Ok(row)
    }
}

pub fn mistake(key: &[&str], cause: Cause) -> Error {
    Error { path: key.iter().map(|&part| part.into()).collect(), ..cause.into() }
}

fn lacks_path(key: &[&str]) -> Error {
    mistake(key, Cause::Invalid("lacks the key `path`".into()))
}
