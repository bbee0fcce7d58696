//! Loading ES modules. A module's name is its path as reports show it.

use std::cell::RefCell;
use std::collections::BTreeMap;

use provebox_sdk::{Arg, Frame, Value, places, project, saved, tools};
use rquickjs::loader::{self, ImportAttributes};
use rquickjs::{Ctx, Error, Exception, Module, Object, Result};

use crate::natives::Host;

/// Starts the name of each of the API's own modules.
pub const API: &str = "provebox:";

const NATIVE: &str = "host.js";
const TYPESCRIPT: [&str; 2] = [".ts", ".mts"];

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
    "node/assert.js",
    "node/context.js",
    "node/equality.js",
    "node/strict.js",
    "node/test.js",
    "regex.js",
    "requests.js",
    "roles.js",
    "scopes.js",
    "script.js",
    "tasks.js",
    "tests.js",
    "web/clone.js",
    "web/encoding.js",
    "web/events.js",
    "web/globals.js",
    "web/url.js",
    "workers.js"
];

/// What the host has handed over. Its paths are absolute, but for a formatter's.
#[derive(Default)]
pub struct Given {
    /// The name and text of the test file or the plugin.
    pub main: (String, String),
    /// For a pinned plugin or a formatter, all the modules that it may load, by path.
    pub modules: BTreeMap<String, Covered>,
    /// A formatter has no files, and can call no tool. The host has stripped its types.
    pub is_formatter: bool,
}

pub struct Covered {
    pub source: String,
    /// The path for each specifier.
    pub imports: BTreeMap<String, String>,
}

thread_local! {
    pub static GIVEN: RefCell<Given> = RefCell::default();
}

fn own_source(file: &str) -> Option<&'static str> {
    SOURCES.iter().find(|(known, _)| *known == file).map(|(_, source)| *source)
}

/// Runs one of the API's modules and gives its exports, without running any waiting job.
pub fn load_now<'js>(ctx: &Ctx<'js>, file: &str) -> Result<Object<'js>> {
    let source = own_source(file).ok_or_else(|| Error::new_loading(file))?;
    Module::declare(ctx.clone(), [API, file].concat(), source)?.eval()?.0.namespace()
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
        if let Some(source) = own.and_then(own_source) {
            return Module::declare(ctx.clone(), name, source);
        }
        let source = read(name)
            .map_err(|why| Exception::throw_message(ctx, &format!("cannot load {name}: {why}")))?;
        let is_formatter = GIVEN.with_borrow(|given| given.is_formatter);
        let source = match () {
            () if name.ends_with(".json") => {
                format!("export default JSON.parse({})", Value::from(source))
            }
            () if TYPESCRIPT.iter().any(|it| name.ends_with(it)) && !is_formatter => {
                strip(ctx, name, source)?
            }
            () => source,
        };
        let module = Module::declare(ctx.clone(), name, source)?;
        if !is_formatter {
            describe(&module.meta()?, name)?;
        }
        Ok(module)
    }
}

/// Fills in `import.meta`.
fn describe(meta: &Object<'_>, name: &str) -> Result<()> {
    let path = project(name);
    let escape = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~@+".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    meta.set(
        "url",
        format!("file://{}", path.to_string_lossy().bytes().map(escape).collect::<String>()),
    )?;
    meta.set("filename", &*path.to_string_lossy())?;
    meta.set("dirname", &*path.parent().unwrap_or(&path).to_string_lossy())
}

fn read(name: &str) -> std::result::Result<String, String> {
    let source = GIVEN.with_borrow(|given| {
        let covered = |path: &str| given.modules.get(path).map(|module| module.source.clone());
        match name {
            _ if name == given.main.0 => Ok(given.main.1.clone()),
            _ if given.is_formatter => covered(name).ok_or("there is no such module".into()),
            _ if !given.modules.is_empty() => covered(&project(name).to_string_lossy()).ok_or(
                "the plugin's sha256 pin does not cover it; import it by a plain string".into(),
            ),
            _ => {
                let bytes =
                    places::read(&project(name)).map_err(|error| error.kind().to_string())?;
                saved::text(&bytes).map_err(|error| format!("line {}: {error}", error.line))
            }
        }
    })?;
    match is_commonjs(name, &source) {
        true => Err("it is CommonJS, and only ES modules can be loaded; use a version or a build that is one".into()),
        false => Ok(source),
    }
}

/// Goes by the text, for packages often ship ES modules without saying so.
fn is_commonjs(name: &str, source: &str) -> bool {
    let exports = source.match_indices("export").any(|(at, word)| {
        let rest = source[at + word.len()..].trim_start();
        let starts =
            ["{", "*", "default ", "const ", "let ", "var ", "function", "class ", "async "];
        starts.iter().any(|start| rest.starts_with(start))
    });
    let is_packaged = name.contains("node_modules/") && name.ends_with(".js");
    name.ends_with(".cjs") || (is_packaged && !exports && source.contains("exports"))
}

/// The JavaScript of a module in TypeScript. An error is thrown from the line at fault.
fn strip(ctx: &Ctx<'_>, name: &str, source: String) -> Result<String> {
    let answer =
        tools::invoke("typescript", Value::table([("source", source)]), Frame::new(name, 0));
    let answer = crate::convert::raise(ctx, answer)?;
    let text = |key| Arg::new(answer.get(key)?.clone()).text().map(String::from).ok();
    if let Some(text) = text("text") {
        return Ok(text);
    }
    let error = Exception::from_message(ctx.clone(), &text("why").unwrap_or_default())?;
    let line = answer.get("line").cloned().unwrap_or_default();
    error.set("name", "SyntaxError")?;
    error.set("stack", format!("    at {name}:{line}:1\n"))?;
    Err(error.throw())
}
