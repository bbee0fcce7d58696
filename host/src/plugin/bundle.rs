//! The table of defaults: the one place where the host knows a plugin by name.

use std::path::Path;

use super::source::Embedded;
use super::{Installed, Plugin, Runner};

macro_rules! embedded {
    ($name:literal) => {
        Embedded {
            name: $name,
            bytes: include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".wasm")),
            native: include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".native")),
            sha256: include_str!(concat!(env!("OUT_DIR"), "/", $name, ".sha256")),
            traits: include_str!(concat!(env!("OUT_DIR"), "/", $name, ".traits")),
        }
    };
}

struct Row {
    name: &'static str,
    plugin: Plugin,
    /// The extensions of the scripts that it can run as plugins.
    scripts: &'static [&'static str],
    /// If `provebox.toml` may give its options in a table of its own name, their JSON Schema.
    section: Option<&'static str>,
}

pub static PYTHON: Installed = Installed {
    name: "python",
    sha256: env!("PYTHON_SDK_SHA256"),
    traits: r#"script_endings = [".test.py"]"#,
};

static RUNNERS: [Row; 7] = [
    Row {
        name: "js",
        plugin: Plugin::Bundled(&embedded!("js")),
        scripts: &["js", "mjs", "ts", "mts"],
        section: None,
    },
    Row { name: "python", plugin: Plugin::Installed(&PYTHON), scripts: &["py"], section: None },
    Row {
        name: "scrut",
        plugin: Plugin::Bundled(&embedded!("scrut")),
        scripts: &[],
        section: Some(include_str!("../../schemas/scrut.json")),
    },
    Row {
        name: "testscript",
        plugin: Plugin::Bundled(&embedded!("testscript")),
        scripts: &[],
        section: Some(include_str!("../../schemas/testscript.json")),
    },
    Row { name: "toml", plugin: Plugin::Bundled(&embedded!("toml")), scripts: &[], section: None },
    Row {
        name: "transcript",
        plugin: Plugin::Bundled(&embedded!("transcript")),
        scripts: &[],
        section: Some(include_str!("../../schemas/transcript.json")),
    },
    Row {
        name: "trycmd",
        plugin: Plugin::Bundled(&embedded!("trycmd")),
        scripts: &[],
        section: Some(include_str!("../../schemas/trycmd.json")),
    },
];

static TOOLS: [Embedded; 6] = [
    embedded!("command"),
    embedded!("regex"),
    embedded!("screen"),
    embedded!("script"),
    embedded!("typescript"),
    embedded!("url"),
];

static FORMATTERS: [Embedded; 6] = [
    embedded!("github"),
    embedded!("html"),
    embedded!("jsonl"),
    embedded!("junit"),
    embedded!("pretty"),
    embedded!("tap"),
];

/// The formatter of a run that names none.
pub const DEFAULT_FORMATTER: &str = "pretty";

pub fn runners() -> impl Iterator<Item = Runner> {
    RUNNERS.iter().map(|row| Runner::new(row.name.into(), row.plugin.clone()))
}

pub fn tools() -> impl Iterator<Item = (String, Plugin)> {
    TOOLS.iter().map(named)
}

pub fn formatters() -> impl Iterator<Item = (String, Plugin)> {
    FORMATTERS.iter().map(named)
}

/// Every plugin that is part of the binary.
pub fn embedded() -> impl Iterator<Item = Plugin> {
    let others = tools().chain(formatters()).map(|(_, plugin)| plugin);
    let runners = RUNNERS.iter().map(|row| row.plugin.clone());
    runners.filter(|plugin| matches!(plugin, Plugin::Bundled(_))).chain(others)
}

/// The runners that have a table of their own in `provebox.toml`, each with its JSON Schema.
pub fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    RUNNERS.iter().filter_map(|row| Some((row.name, row.section?)))
}

/// The component that runs a plugin, if that is a script.
pub fn interpreter(plugin: &Plugin) -> Option<Plugin> {
    let extension = plugin.path()?.extension()?.to_str()?;
    let row = RUNNERS.iter().find(|row| row.scripts.contains(&extension))?;
    Some(row.plugin.clone())
}

/// The tool that takes the types out of a module, if it has any.
pub fn stripper(module: &Path) -> Option<Plugin> {
    matches!(module.extension()?.to_str()?, "ts" | "mts").then_some(())?;
    tools().find(|(name, _)| name == "typescript").map(|(_, tool)| tool)
}

fn named(component: &'static Embedded) -> (String, Plugin) {
    (component.name.into(), Plugin::Bundled(component))
}
