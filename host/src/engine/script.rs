//! A plugin that is a script, and the modules that the host reads for it.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use provebox_text::saved;
use regex::Regex;
use sha2::{Digest, Sha256};
use wasmtime::Store;
use wasmtime::component::Instance;

use super::bindings::{modules_api, script_api};
use crate::limits::{Limit, Limits};
use crate::plugin::packages::{self, Resolve};
use crate::plugin::{LoadError, Plugin, Role, bundle};
use crate::text::{self, ReadError};

/// A string after `from` or `import`. To find one too many does no harm. One that is missed
/// cannot be loaded, for the engine then takes modules only from the host.
static IMPORT: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"(?:from|import)[ \t\r\n(]*["'`]([^"'` \n][^"'`\n]*)["'`]"#;
    Regex::new(pattern).expect("the pattern is valid")
});

pub struct Module {
    pub path: PathBuf,
    pub text: String,
    sha256: String,
    /// Each specifier that it imports, and the index of that module.
    imports: Vec<(String, usize)>,
}

impl Module {
    fn read(path: PathBuf, limits: &Limits) -> Result<Self, ReadError> {
        let bytes = text::read_bytes(&path, limits, Limit::FileSize)?;
        let sha256 = format!("{:x}", Sha256::digest(&bytes));
        Ok(Self { path, text: saved::text(&bytes)?, sha256, imports: Vec::new() })
    }

    fn targets(&self, resolve: Resolve<'_>) -> Vec<(String, PathBuf)> {
        let folder = std::path::absolute(&self.path).unwrap_or_default().with_file_name("");
        let target = |specifier: &str| match specifier.starts_with(['.', '/']) {
            // TypeScript lets a module be named by the file that it would be compiled to.
            true => resolve(&folder.join(specifier))
                .or_else(|| resolve(&folder.join([specifier.strip_suffix("js")?, "ts"].concat()))),
            false => packages::find(&folder, specifier, resolve).ok(),
        };
        IMPORT
            .captures_iter(&self.text)
            .filter_map(|it| Some((it[1].into(), target(&it[1])?)))
            .collect()
    }
}

/// A script, and then each module that it imports, however indirectly.
pub struct Modules {
    pub all: Vec<Module>,
    /// Whether the script may load no others.
    is_closed: bool,
}

impl Modules {
    /// Leaves out the modules that `admits` refuses.
    pub fn read(
        path: &Path,
        limits: &Limits,
        resolve: Resolve<'_>,
        admits: &dyn Fn(&Path) -> bool,
    ) -> Result<Self, LoadError> {
        let (mut all, mut next) = (vec![Module::read(path.into(), limits)?], 0);
        while let Some(module) = all.get(next) {
            for (specifier, path) in
                module.targets(resolve).into_iter().filter(|(_, it)| admits(it))
            {
                let index = all.iter().position(|known| known.path == path).or_else(|| {
                    all.push(Module::read(path, limits).ok()?);
                    Some(all.len() - 1)
                });
                all[next].imports.extend(index.map(|index| (specifier, index)));
            }
            next += 1;
        }
        Ok(Self { all, is_closed: true })
    }

    /// What a plugin's interpreter is to be given; `None` if the plugin is no script. A tool or a
    /// runner with no pin reads its own modules, and `resolve` gives those that it may read.
    pub fn of(
        plugin: &Plugin,
        role: Role,
        limits: &Limits,
        resolve: Resolve<'_>,
    ) -> Result<Option<Self>, LoadError> {
        let (Some(_), Plugin::File { path, sha256: pin }) = (bundle::interpreter(plugin), plugin)
        else {
            return Ok(None);
        };
        let modules = match (role, pin) {
            (Role::Formatter, _) => {
                let real = resolve(path).unwrap_or_default();
                Self::read(path, limits, resolve, &|module| is_for_formatter(module, &real))?
            }
            (_, Some(_)) => Self::read(path, limits, resolve, &|_| true)?,
            (_, None) => Self { all: vec![Module::read(path.clone(), limits)?], is_closed: false },
        };
        match pin.clone().filter(|pinned| *pinned != modules.sha256()) {
            Some(pinned) if modules.all.len() == 1 => {
                Err(LoadError::Hash { actual: modules.sha256(), pinned })
            }
            Some(pinned) => {
                let actual = format!("{}, with the modules that it imports", modules.sha256());
                Err(LoadError::Hash { actual, pinned })
            }
            None => Ok(Some(modules)),
        }
    }

    pub fn script(&self) -> &Module {
        &self.all[0]
    }

    /// The hash to pin. For a script that imports no file, it is that of the script itself.
    pub fn sha256(&self) -> String {
        if let [script] = &self.all[..] {
            return script.sha256.clone();
        }
        let mut hash = Sha256::new();
        for Module { sha256, imports, .. } in &self.all {
            let imports: String = imports.iter().map(|(_, index)| format!(" {index}")).collect();
            hash.update(format!("{sha256}{imports}\n"));
        }
        format!("{:x}", hash.finalize())
    }

    /// Gives them to a new instance of their interpreter.
    pub async fn load<R: Send>(
        &self,
        role: Role,
        store: &mut Store<R>,
        instance: &Instance,
    ) -> wasmtime::Result<()> {
        let (linked, name) =
            (instance.instance_pre(&*store), |it: &Module| it.path.to_string_lossy().into_owned());
        for module in self.all.iter().filter(|_| self.is_closed) {
            let api = modules_api::GuestIndices::new(&linked)?.load(&mut *store, instance)?;
            let imports = module
                .imports
                .iter()
                .map(|(specifier, index)| (specifier.clone(), name(&self.all[*index])));
            let imports: Vec<_> = imports.collect();
            api.call_add_module(&mut *store, &name(module), &module.text, &imports).await?;
        }
        let api = script_api::GuestIndices::new(&linked)?.load(&mut *store, instance)?;
        let loaded =
            api.call_load(store, role.name(), &name(self.script()), &self.script().text).await?;
        Ok(loaded.map_err(LoadError::Script)?)
    }
}

/// A formatter may read no files. So it gets only code from its own folder, and what is in the
/// packages that are installed around it. Both paths are without links.
fn is_for_formatter(module: &Path, formatter: &Path) -> bool {
    let is_own_code = || {
        formatter.parent().is_some_and(|folder| module.starts_with(folder))
            && bundle::interpreter(&Plugin::file(module)).is_some()
    };
    formatter.ancestors().any(|folder| module.starts_with(folder.join(packages::FOLDER)))
        || is_own_code()
}
