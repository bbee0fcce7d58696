//! Finding and loading ES modules. A module's name is its path as reports show it.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::path::Path;

use provebox_sdk::{Value, places, project, saved};
use rquickjs::loader::{self, ImportAttributes};
use rquickjs::{Ctx, Exception, Module, Result};

use crate::natives::Host;

/// Starts the name of each of the API's own modules.
pub const API: &str = "provebox:";

const NATIVE: &str = "host.js";

macro_rules! sources {
    ($($name:literal),+) => {
        &[$(($name, include_str!(concat!("../../../../guest-sdk/js/src/", $name)))),+]
    };
}

const SOURCES: &[(&str, &str)] = sources![
    "arguments.js",
    "basic.js",
    "callbacks.js",
    "command.js",
    "compare.js",
    "context.js",
    "digest.js",
    "events.js",
    "files.js",
    "formatter.js",
    "hub.js",
    "index.js",
    "inspect.js",
    "loop.js",
    "regex.js",
    "requests.js",
    "roles.js",
    "scopes.js",
    "script.js",
    "tasks.js",
    "tests.js",
    "workers.js"
];

thread_local! {
    /// The name and text of the module that the host has read.
    static PROVIDED: RefCell<(String, String)> = RefCell::default();
    /// If the script is pinned, the text of each module that it may load, by name.
    static PINNED: RefCell<BTreeMap<String, String>> = RefCell::default();
    static ALONE: Cell<bool> = const { Cell::new(false) };
}

pub fn provide(name: &str, source: &str) {
    PROVIDED.set((name.into(), source.into()));
}

pub fn pin(name: String, source: String) {
    PINNED.with_borrow_mut(|all| all.insert(name, source));
}

/// Keeps the provided module from importing any other but the one for formatters.
pub fn stand_alone() {
    ALONE.set(true);
}

pub fn name_of(path: &Path) -> String {
    path.strip_prefix(project("")).unwrap_or(path).to_string_lossy().into()
}

pub struct Resolver;

impl loader::Resolver for Resolver {
    fn resolve<'js>(
        &mut self,
        ctx: &Ctx<'js>,
        base: &str,
        name: &str,
        _: Option<ImportAttributes<'js>>,
    ) -> Result<String> {
        if base.is_empty() || base.starts_with(API) {
            return Ok(name
                .strip_prefix("./")
                .filter(|own| is_own(own))
                .map_or(name.into(), |own| [API, own].concat()));
        }
        resolve(ctx, base, name)
    }
}

fn is_own(file: &str) -> bool {
    file == NATIVE || SOURCES.iter().any(|(known, _)| *known == file)
}

/// The name of the module that a script means.
pub fn resolve(ctx: &Ctx<'_>, base: &str, name: &str) -> Result<String> {
    let refuse = |why| {
        Err(Exception::throw_message(ctx, &format!("cannot import \"{name}\" in {base}: {why}")))
    };
    if name == "provebox/formatter" {
        return Ok([API, "digest.js"].concat());
    }
    if ALONE.get() {
        return refuse("a formatter is one file, with no access to any other");
    }
    if name == "provebox" {
        return Ok([API, "index.js"].concat());
    }
    if !["./", "../", "/"].iter().any(|start| name.starts_with(start)) {
        return refuse("this is not Node; import \"provebox\", or a path that starts with ./");
    }
    match places::resolve(&project(base).with_file_name("").join(name)) {
        Some(path) => Ok(name_of(&path)),
        None => refuse("there is no such file in the project; one outside needs --allow-read"),
    }
}

pub struct Loader;

impl loader::Loader for Loader {
    fn load<'js>(
        &mut self,
        ctx: &Ctx<'js>,
        name: &str,
        _: Option<ImportAttributes<'js>>,
    ) -> Result<Module<'js>> {
        let own = name.strip_prefix(API);
        if own == Some(NATIVE) {
            return Module::declare_def::<Host, _>(ctx.clone(), name);
        }
        if let Some((_, source)) = SOURCES.iter().find(|(known, _)| Some(*known) == own) {
            return Module::declare(ctx.clone(), name, *source);
        }
        let source = read(name)
            .map_err(|why| Exception::throw_message(ctx, &format!("cannot load {name}: {why}")))?;
        let source = match name.ends_with(".json") {
            true => format!("export default JSON.parse({})", Value::from(source)),
            false => source,
        };
        Module::declare(ctx.clone(), name, source)
    }
}

fn read(name: &str) -> std::result::Result<String, String> {
    if let Some(source) =
        PROVIDED.with_borrow(|(own, source)| (own == name).then(|| source.clone()))
    {
        return Ok(source);
    }
    if let Some(pinned) =
        PINNED.with_borrow(|all| (!all.is_empty()).then(|| all.get(name).cloned()))
    {
        let why = "the plugin's sha256 pin does not cover it; import it by a plain string";
        return pinned.ok_or(why.into());
    }
    let bytes = places::read(&project(name)).map_err(|error| error.kind().to_string())?;
    saved::text(&bytes).map_err(|error| format!("line {}: {error}", error.line))
}
