//! Finding the module that an import means.

use std::path::Path;

use provebox_sdk::{places, project};
use rquickjs::loader::{self, ImportAttributes};
use rquickjs::{Ctx, Exception, Result};

use crate::modules::{API, GIVEN};

/// The modules that are the API's, each with its file.
const BUILT_IN: [(&str, &str); 6] = [
    ("provebox", "index.js"),
    ("node:test", "node/test.js"),
    ("node:assert", "node/assert.js"),
    ("node:assert/strict", "node/strict.js"),
    ("assert", "node/assert.js"),
    ("assert/strict", "node/strict.js"),
];

/// What to use instead of some of Node's modules.
const INSTEAD: [(&str, &str); 9] = [
    ("child_process", "`command` or `start` from \"provebox\""),
    ("fs", "`readFile`, `writeFile`, `readDir` and `exists` from \"provebox\""),
    ("path", "`project` and `scratch` from \"provebox\", and plain strings"),
    ("os", "`scratch` from \"provebox\" for a temporary folder, and `requires` for the system"),
    ("process", "`env` from \"provebox\""),
    ("timers", "`sleep` from \"provebox\", or the global `setTimeout`"),
    ("url", "the global `URL`, and `import.meta.dirname`"),
    ("events", "the global `EventTarget`"),
    ("worker_threads", "`startWorker` from \"provebox\""),
];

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
        match base.strip_prefix(API) {
            Some(own) => Ok(among_own(own, name).unwrap_or_else(|| name.into())),
            None if base.is_empty() => Ok(name.into()),
            None => resolve(ctx, base, name),
        }
    }
}

/// The API's modules are in one folder, and in folders directly below it.
fn among_own(importer: &str, specifier: &str) -> Option<String> {
    let folder = &importer[..importer.rfind('/').map_or(0, |slash| slash + 1)];
    let beside = specifier.strip_prefix("./").map(|file| [API, folder, file].concat());
    let name = beside.or(specifier.strip_prefix("../").map(|file| [API, file].concat()))?;
    // The engine imports a script by its name, which may start in the same way.
    GIVEN.with_borrow(|given| given.main.0 != specifier).then_some(name)
}

/// The name of the module that a script means.
pub fn resolve(ctx: &Ctx<'_>, base: &str, name: &str) -> Result<String> {
    find(base, name).map_err(|why| {
        Exception::throw_message(ctx, &format!("cannot import \"{name}\" in {base}: {why}"))
    })
}

fn find(importer: &str, specifier: &str) -> std::result::Result<String, String> {
    if specifier == "provebox/formatter" {
        return Ok([API, "digest.js"].concat());
    }
    if GIVEN.with_borrow(|given| given.is_formatter) {
        let known =
            GIVEN.with_borrow(|it| it.modules.get(importer)?.imports.get(specifier).cloned());
        let why = "a formatter can import only \"provebox/formatter\", code in its own folder, and packages";
        return known.ok_or(why.into());
    }
    if let Some((_, file)) = BUILT_IN.iter().find(|(name, _)| *name == specifier) {
        return Ok([API, file].concat());
    }
    let (importer, bare) = (project(importer), specifier.strip_prefix("node:"));
    let first = bare.unwrap_or(specifier).split('/').next().unwrap_or_default();
    let instead = INSTEAD.iter().find(|(name, _)| *name == first).map(|(_, advice)| *advice);
    let not_node = || {
        let advice = instead.unwrap_or("a package, or run Node itself with `command`");
        format!("this is not Node, and has only its `node:test` and `node:assert`; use {advice}")
    };
    let found = match specifier {
        _ if bare.is_some() => Err(not_node()),
        _ if ["./", "../", "/"].iter().any(|start| specifier.starts_with(start)) => {
            // TypeScript lets a module be named by the file that it would be compiled to.
            let typed = [(".js", ".ts"), (".mjs", ".mts")].into_iter();
            let typed =
                typed.filter_map(|(js, ts)| Some([specifier.strip_suffix(js)?, ts].concat()));
            let mut names = [specifier.to_owned()].into_iter().chain(typed);
            let found =
                names.find_map(|name| places::resolve(&importer.with_file_name("").join(name)));
            found.ok_or(
                "there is no such file in the project; one outside needs --allow-read".into(),
            )
        }
        _ => places::find_package(&importer, specifier)
            .map_err(|why| instead.map_or(why, |_| not_node())),
    };
    found.map(|path| name_of(&path))
}
