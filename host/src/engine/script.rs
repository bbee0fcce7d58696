//! A plugin that is a script, and the modules that its pin covers.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use provebox_text::saved;
use regex::Regex;
use sha2::{Digest, Sha256};
use wasmtime::Store;
use wasmtime::component::Instance;

use super::bindings::script_api;
use crate::limits::{Limit, Limits};
use crate::plugin::{LoadError, Plugin, Role, bundle};
use crate::text::{self, ReadError};

/// A path after `from` or `import`. To find one too many does no harm. One that is missed
/// cannot be loaded, for the engine then takes modules only from the host.
static IMPORT: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"(?:from|import)[ \t\r\n(]*["'`](\.{0,2}/[^"'`\n]*)["'`]"#;
    Regex::new(pattern).expect("the pattern is valid")
});

/// Gives the real path of a module, if the script's role may read it.
pub type Resolve<'a> = &'a (dyn Fn(&Path) -> Option<PathBuf> + Sync);

pub struct Module {
    path: PathBuf,
    pub text: String,
    sha256: String,
    /// The index of each module that it imports.
    imports: Vec<usize>,
}

impl Module {
    fn read(path: PathBuf, limits: &Limits) -> Result<Self, ReadError> {
        let bytes = text::read_bytes(&path, limits, Limit::FileSize)?;
        let sha256 = format!("{:x}", Sha256::digest(&bytes));
        Ok(Self { path, text: saved::text(&bytes)?, sha256, imports: Vec::new() })
    }
}

/// A script, and then each module that it imports, however indirectly.
pub struct Modules(Vec<Module>);

impl Modules {
    pub fn read(path: &Path, limits: &Limits, resolve: Resolve<'_>) -> Result<Self, LoadError> {
        let (mut all, mut next) = (vec![Module::read(path.into(), limits)?], 0);
        while let Some(module) = all.get(next) {
            let target = |import: regex::Captures<'_>| {
                resolve(&module.path.with_file_name("").join(&import[1]))
            };
            for path in IMPORT.captures_iter(&module.text).filter_map(target).collect::<Vec<_>>() {
                let index = all.iter().position(|known| known.path == path).or_else(|| {
                    all.push(Module::read(path, limits).ok()?);
                    Some(all.len() - 1)
                });
                all[next].imports.extend(index);
            }
            next += 1;
        }
        Ok(Self(all))
    }

    pub fn script(&self) -> &Module {
        &self.0[0]
    }

    /// The hash to pin. For a script that imports no file, it is that of the script itself.
    pub fn sha256(&self) -> String {
        if let [script] = &self.0[..] {
            return script.sha256.clone();
        }
        let mut hash = Sha256::new();
        for Module { sha256, imports, .. } in &self.0 {
            let imports: String = imports.iter().map(|index| format!(" {index}")).collect();
            hash.update(format!("{sha256}{imports}\n"));
        }
        format!("{:x}", hash.finalize())
    }
}

/// If the plugin is a script, gives it to this new instance of its interpreter.
pub async fn load_script<R: Send>(
    plugin: &Plugin,
    role: Role,
    limits: &Limits,
    resolve: Resolve<'_>,
    store: &mut Store<R>,
    instance: &Instance,
) -> wasmtime::Result<()> {
    let (Some(_), Plugin::File { path, sha256: pin }) = (bundle::interpreter(plugin), plugin)
    else {
        return Ok(());
    };
    let if_pinned = |path: &Path| pin.as_ref().and_then(|_| resolve(path));
    let modules = Modules::read(path, limits, &if_pinned)?;
    if let Some(pinned) = pin.as_ref().filter(|pinned| **pinned != modules.sha256()) {
        let actual = match modules.0.len() {
            1 => modules.sha256(),
            _ => format!("{}, with the modules that it imports", modules.sha256()),
        };
        return Err(LoadError::Hash { actual, pinned: pinned.clone() }.into());
    }

    let api = script_api::GuestIndices::new(&instance.instance_pre(&*store))?
        .load(&mut *store, instance)?;
    let covered = if pin.is_some() && role != Role::Formatter { &modules.0[..] } else { &[] };
    let covered = covered.iter().map(|module| ("module", module));
    let calls: Vec<_> = covered.chain([(role.name(), modules.script())]).collect();
    for (role, Module { path, text, .. }) in calls {
        let loaded = api.call_load(&mut *store, role, &path.to_string_lossy(), text).await?;
        loaded.map_err(LoadError::Script)?;
    }
    Ok(())
}
