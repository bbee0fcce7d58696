//! Finding out what a plugin is, for `provebox plugin check`.

use std::path::Path;

use crate::config::Config;
use crate::engine::{Modules, Outline};
use crate::formatting;
use crate::plugin::{LoadError, Plugin, Role, bundle};
use crate::testing::Launcher;

pub struct Findings {
    pub role: Role,
    pub sha256: String,
    /// `None` for a script.
    pub outline: Option<Outline>,
}

/// Fails unless the plugin could be loaded in its role. `said` is the role that the user gave, if
/// any; otherwise the role is inferred.
pub fn examine(
    launcher: &Launcher,
    config: &Config,
    path: &Path,
    said: Option<Role>,
) -> Result<Findings, LoadError> {
    let (engine, plugin) = (launcher.engine(), Plugin::file(path));
    if bundle::interpreter(&plugin).is_some() {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let (limits, resolve) = (engine.limits(), |path: &Path| path.canonicalize().ok());
        let modules = Modules::read(&path, &limits, &resolve, &|_| true)?;
        let role = said.unwrap_or_else(|| script_role(config, &path, &modules.script().text));
        let own = (role == Role::Formatter)
            .then(|| Modules::of(&Plugin::file(&path), role, &limits, &resolve));
        let modules = own.transpose()?.flatten().unwrap_or(modules);
        return Ok(Findings { role, sha256: modules.sha256(), outline: None });
    }
    let (_, sha256) = plugin.read(&engine.limits())?;
    let outline = Outline::of(&engine.compile(&plugin)?);
    let role = said.or(outline.roles().first().copied()).ok_or(LoadError::NotAPlugin)?;
    match role {
        Role::Formatter => formatting::link(engine, &plugin).map(drop)?,
        _ => launcher.check(&plugin, role)?,
    }
    Ok(Findings { role, sha256, outline: Some(outline) })
}

/// Guesses a script's role from the configuration, its name and its text. Running it would show
/// what it exports, but would still not tell a runner from a tool.
fn script_role(config: &Config, path: &Path, text: &str) -> Role {
    let runners = || config.runners.rows.values().map(|row| &row.runner);
    let is_same = |other: &Path| other.canonicalize().ok() == path.canonicalize().ok();
    let name = path.to_string_lossy();
    let mut endings = runners().flat_map(|it| it.traits.searched_endings());
    if runners().any(|runner| runner.plugin.path().is_some_and(is_same)) {
        return Role::Runner;
    } else if endings.any(|it| name.ends_with(it)) {
        return Role::Test;
    } else if text.lines().any(|line| line.starts_with("def main(")) {
        return Role::Tool;
    }
    let exported = text.split_once("export default").map_or("", |(_, rest)| rest.trim_start());
    let mut words = exported.split(|c: char| !c.is_alphanumeric() && c != '_');
    let parameter = exported.split_once('(').map(|(_, rest)| rest.split([',', ':', ')']).next());
    match words.next().unwrap_or_default() {
        word if exported.is_empty()
            || word == "class"
            || text.contains(&format!("class {word} ")) =>
        {
            Role::Formatter
        }
        _ if parameter.flatten().map(str::trim) == Some("source") => Role::Runner,
        _ => Role::Tool,
    }
}
