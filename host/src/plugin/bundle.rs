//! The table of defaults: the one place where the host knows a plugin by name.

use super::source::Embedded;
use super::{Plugin, Runner, Traits};

macro_rules! embedded {
    ($name:literal) => {
        Embedded {
            name: $name,
            bytes: include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".wasm")),
            sha256: include_str!(concat!(env!("OUT_DIR"), "/", $name, ".sha256")),
        }
    };
}

struct Row {
    component: Embedded,
    traits: Traits,
    /// The extensions of the scripts that it can run as plugins.
    scripts: &'static [&'static str],
    /// If `provebox.toml` may give its options in a table of its own name, their JSON Schema.
    section: Option<&'static str>,
}

const PLAIN: Traits = Traits {
    endings: &[],
    named_endings: &[],
    folder_endings: &[],
    data_folders: &[],
    fence: None,
    shares_tap_ending: false,
    is_foreign: false,
    is_binary: false,
    tools: &[],
};

static RUNNERS: [Row; 6] = [
    Row {
        component: embedded!("js"),
        traits: Traits { endings: &[".test.js", ".test.mjs"], ..PLAIN },
        scripts: &["js", "mjs"],
        section: None,
    },
    Row {
        component: embedded!("scrut"),
        traits: Traits {
            endings: &[".scrut"],
            folder_endings: &[".md", ".markdown", ".scrut"],
            fence: Some("scrut"),
            is_foreign: true,
            ..PLAIN
        },
        scripts: &[],
        section: Some(include_str!("../../schemas/scrut.json")),
    },
    Row {
        component: embedded!("testscript"),
        traits: Traits {
            endings: &[".txtar"],
            folder_endings: &[".txtar", ".txt"],
            is_foreign: true,
            is_binary: true,
            tools: &["regex"],
            ..PLAIN
        },
        scripts: &[],
        section: Some(include_str!("../../schemas/testscript.json")),
    },
    Row {
        component: embedded!("toml"),
        traits: Traits { endings: &[".test.toml"], tools: &["command"], ..PLAIN },
        scripts: &[],
        section: None,
    },
    Row {
        component: embedded!("transcript"),
        traits: Traits {
            endings: &[".test.md"],
            named_endings: &[".md"],
            folder_endings: &[".t"],
            shares_tap_ending: true,
            is_foreign: true,
            ..PLAIN
        },
        scripts: &[],
        section: Some(include_str!("../../schemas/transcript.json")),
    },
    Row {
        component: embedded!("trycmd"),
        traits: Traits {
            endings: &[".trycmd"],
            folder_endings: &[".trycmd", ".toml", ".md"],
            data_folders: &["in", "out"],
            is_foreign: true,
            ..PLAIN
        },
        scripts: &[],
        section: Some(include_str!("../../schemas/trycmd.json")),
    },
];

static TOOLS: [Embedded; 4] =
    [embedded!("command"), embedded!("regex"), embedded!("screen"), embedded!("script")];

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
    RUNNERS.iter().map(|row| Runner {
        traits: row.traits,
        ..Runner::new(row.component.name.into(), Plugin::Bundled(&row.component))
    })
}

pub fn tools() -> impl Iterator<Item = (String, Plugin)> {
    TOOLS.iter().map(named)
}

pub fn formatters() -> impl Iterator<Item = (String, Plugin)> {
    FORMATTERS.iter().map(named)
}

/// The runners that have a table of their own in `provebox.toml`, each with its JSON Schema.
pub fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    RUNNERS.iter().filter_map(|row| Some((row.component.name, row.section?)))
}

/// The component that runs a plugin, if that is a script.
pub fn interpreter(plugin: &Plugin) -> Option<Plugin> {
    let extension = plugin.path()?.extension()?.to_str()?;
    let row = RUNNERS.iter().find(|row| row.scripts.contains(&extension))?;
    Some(Plugin::Bundled(&row.component))
}

fn named(component: &'static Embedded) -> (String, Plugin) {
    (component.name.into(), Plugin::Bundled(component))
}
