//! `provebox record`

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use provebox_text::inert;
use provebox_values::Value;

use super::args::Record;
use super::output::{FAILED, print, tell};
use super::project::Project;
use super::{access, programs};
use crate::engine::{Cache, Engine};
use crate::process::orphans;
use crate::stop::{Stop, stop_on_signals};
use crate::testing::{Launcher, Services};
use crate::update::record::{self, RecordError};

pub fn record(args: &Record, stop: &Stop) -> Result<u8> {
    anyhow::ensure!(!args.bounds.untrusted, "--untrusted does not let `record` change the project");
    let (config, limits) = args.bounds.configure()?;
    stop_on_signals(stop.clone())?;
    orphans::adopt();
    let cache = Cache::locate();
    let launcher = Launcher::new(Engine::new(cache.clone(), limits)?);
    let mut project = Project::new(&config, &launcher, stop);
    access::shape(&mut project, &args.access)?;
    let _programs = programs::provide(&mut project)?;
    let policy = Arc::new(project.confine(cache.as_ref(), false)?);
    project.check_options()?;

    let services = project.services(policy.clone(), Arc::new(|text| tell(&text)));
    let services = Arc::new(Services { updating: true, ..services });
    let words = args.command.iter().enumerate();
    let command = Value::list(words.map(|(index, word)| portable(word, index == 0, &config.root)));
    let recorded = record::record(&launcher, &services, &config, &args.file, command);
    policy.shut_down();
    orphans::kill_all();

    let name = args.file.display();
    match recorded {
        Ok(text) => {
            print(inert(&format!("Added to {name}:\n\n{}\n", text.trim_matches('\n'))).as_bytes())
        }
        Err(error @ RecordError::Fails(_)) => {
            tell(&format_args!("{name}: {error}"));
            Ok(FAILED)
        }
        Err(error) => anyhow::bail!("{name}: {error}"),
    }
}

/// Converts one word of the command. The test will run in a scratch folder, so a word that names
/// one of the project's files becomes a path from the project's root. A folder or a program counts
/// as a path only if it has a slash: `build` may be just a word.
fn portable(word: &OsStr, is_program: bool, root: &Path) -> Value {
    let (path, has_slash) = (Path::new(word), word.as_bytes().contains(&b'/'));
    let names_file = if has_slash { path.exists() } else { !is_program && path.is_file() };
    let located = || {
        let absolute = std::path::absolute(path).ok()?;
        match absolute.file_name() {
            Some(name) => Some(absolute.parent()?.canonicalize().ok()?.join(name)),
            None => absolute.canonicalize().ok(),
        }
    };
    let located = names_file.then(located).flatten();
    match located.as_ref().and_then(|path| path.strip_prefix(root).ok()?.to_str()) {
        Some(inside) => Value::table([("project", if inside.is_empty() { "." } else { inside })]),
        None => word.as_bytes().into(),
    }
}
