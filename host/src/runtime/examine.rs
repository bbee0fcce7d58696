//! Finding out what a plugin is, for `provebox plugin check`.

use std::sync::Arc;

use super::loader::LoadError;
use super::roles::{Outline, Role};
use super::script::Modules;
use super::{Plugin, Runtime};

pub struct Findings {
    pub role: Role,
    pub sha256: String,
    /// `None` for a script.
    pub outline: Option<Outline>,
}

impl Runtime {
    /// Fails unless the plugin could be loaded in its role.
    pub fn examine(self: &Arc<Self>, plugin: &Plugin) -> Result<Findings, LoadError> {
        if let (Some(_), Plugin::File { path, .. }) = (plugin.engine(), plugin) {
            let path = std::path::absolute(path).unwrap_or_else(|_| path.clone());
            let modules = Modules::read(&path, &self.limits(), &|path| path.canonicalize().ok())?;
            let role = script_role(plugin, &modules.script().text);
            return Ok(Findings { role, sha256: modules.sha256(), outline: None });
        }
        let (_, sha256) = self.read(plugin)?;
        let outline = Outline::of(&self.compile(plugin)?);
        let role = outline.roles().first().copied().ok_or(LoadError::NotAPlugin)?;
        match role {
            Role::Formatter => self.load_formatter(plugin).map(drop)?,
            _ => self.link(plugin, role).map(drop)?,
        }
        Ok(Findings { role, sha256, outline: Some(outline) })
    }
}

/// Only running a script shows what it exports, and a tool or test needs a project for that.
fn script_role(plugin: &Plugin, text: &str) -> Role {
    let name = plugin.to_string();
    let exported = text.split_once("export default").map(|(_, rest)| rest.trim_start());
    let is_class = |name: &str| name == "class" || text.contains(&format!("class {name} "));
    match exported.and_then(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next()) {
        _ if name.ends_with(".test.js") || name.ends_with(".test.mjs") => Role::Test,
        Some(word) if !is_class(word) => Role::Tool,
        _ => Role::Formatter,
    }
}
