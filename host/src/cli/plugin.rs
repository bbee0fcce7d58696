//! `provebox plugin check`

use std::fmt::Write;
use std::path::Path;

use provebox_text::inert;
use serde_json::json;

use super::args::PluginCheck;
use super::examine::examine;
use super::output::{BROKEN, FAILED, print};
use super::project::Project;
use crate::config::Declaration;
use crate::engine::{Cache, Engine};
use crate::plugin::{INTERFACE, Plugin, Role, Runner};
use crate::stop::Stop;
use crate::testing::Launcher;
use crate::{report, stage};
use anyhow::{Result, anyhow};

pub fn check(args: &PluginCheck, stop: &Stop) -> Result<u8> {
    let (config, limits) = args.bounds.configure()?;
    let launcher = Launcher::new(Engine::new(Cache::locate(), limits)?);
    let (plugin, name) = (Plugin::file(std::path::absolute(&args.file)?), args.file.display());
    let found = examine(&launcher, &config, &args.file, args.role);
    let found = found.map_err(|error| anyhow!("{name}: {error}"))?;

    let role = match (&found.outline, found.role) {
        (None, role) => format!("{}, in {}", role.name(), language(&args.file)),
        (Some(outline), _) if outline.is_wasi_command() => {
            "test: a WASI command, whose output is read as TAP".into()
        }
        (Some(_), role) => role.name().into(),
    };
    let own = format!("{}.{}.0", INTERFACE.0, INTERFACE.1);
    let version = found.outline.as_ref().map_or(Some(&*own), |outline| outline.version());
    let mut text = format!(
        "file       {name}\nrole       {role}\ninterface  {}\nsha256     {}\n",
        version.unwrap_or("none"),
        found.sha256
    );
    for (index, import) in found.outline.iter().flat_map(|outline| &outline.imports).enumerate() {
        writeln!(text, "{:11}{import}", if index == 0 { "imports" } else { "" })?;
    }

    let trials = match found.role {
        Role::Formatter => try_formatter(&launcher, &Plugin::file(&args.file)),
        Role::Runner => {
            let declared = Declaration::of(&plugin, &limits, Path::new("/"));
            let declared = declared.map_err(|error| anyhow!("{name}: {error}"))?;
            for (index, (key, value)) in declared.0.iter().enumerate() {
                let (title, value) = (if index == 0 { "traits" } else { "" }, json!(value));
                writeln!(text, "{title:11}{key} = {value}")?;
            }
            try_runner(&Project::new(&config, &launcher, stop), plugin)?
        }
        Role::Test | Role::Tool => Vec::new(),
    };
    let mut status = 0;
    if !trials.is_empty() {
        text.push('\n');
    }
    for (trial, result) in trials {
        match result {
            Ok(None) => writeln!(text, "ok    {trial}")?,
            Ok(Some(slow)) => writeln!(text, "SLOW  {trial}: {slow}")?,
            Err(why) => {
                writeln!(text, "FAIL  {trial}: {}", why.to_string().replace('\n', "\n      "))?;
                status = FAILED;
            }
        }
    }
    Ok(if print(inert(&text).as_bytes())? == BROKEN { BROKEN } else { status })
}

fn language(script: &Path) -> &'static str {
    match script.extension().and_then(|it| it.to_str()) {
        Some("py") => "Python",
        Some("ts" | "mts") => "TypeScript",
        _ => "JavaScript",
    }
}

/// Each trial's name, with either its error, a warning that it was slow, or `None` if all was well.
type Trials = Vec<(&'static str, Result<Option<String>>)>;

fn try_formatter(launcher: &Launcher, plugin: &Plugin) -> Trials {
    let trials = report::trials::play_all(launcher.engine(), plugin).into_iter();
    trials.map(|(name, result)| (name, result.map_err(Into::into))).collect()
}

fn try_runner(project: &Project<'_>, plugin: Plugin) -> Result<Trials> {
    let name = plugin.path().and_then(Path::file_stem).unwrap_or_default().to_string_lossy();
    let runner = Runner::new(name.into(), plugin.clone()).into();
    let trials = stage::trials::play_all(project.catalogue()?, &runner)?.into_iter();
    Ok(trials
        .map(|(name, fault)| (name, fault.map_or(Ok(None), |why| Err(anyhow!(why)))))
        .collect())
}
