//! `provebox plugin check`

use std::fmt::Write;

use provebox_facets::text::inert;

use super::args::PluginCheck;
use super::{BROKEN, FAILED, Result, print};
use crate::report::trials;
use crate::runtime::{Cache, INTERFACE, Plugin, Role, Runtime};

pub fn check(args: &PluginCheck) -> Result<u8> {
    let (_, limits) = args.bounds.configure()?;
    let runtime = Runtime::new(Cache::locate(), limits)?;
    let (plugin, name) = (Plugin::file(&args.file), args.file.display());
    let found = runtime.examine(&plugin).map_err(|error| format!("{name}: {error}"))?;

    let role = match (&found.outline, found.role) {
        (None, role) => format!("{}, in JavaScript", role.name()),
        (Some(outline), _) if outline.is_wasi_command() => {
            "test: a WASI command, whose output is read as TAP".into()
        }
        (Some(_), role) => role.name().into(),
    };
    let own = format!("{}.{}.0", INTERFACE.0, INTERFACE.1);
    let version = found.outline.as_ref().map_or(Some(&*own), |outline| outline.version());
    let mut text = format!(
        "file       {name}\nrole       {role}\ninterface  {}\nsha256     {}\n",
        version.unwrap_or("none"),
        found.sha256
    );
    for (index, import) in found.outline.iter().flat_map(|outline| &outline.imports).enumerate() {
        writeln!(text, "{:11}{import}", if index == 0 { "imports" } else { "" })?;
    }

    let mut status = 0;
    if found.role == Role::Formatter {
        text.push('\n');
        for (trial, result) in trials::play_all(&runtime, &plugin) {
            match result {
                Ok(None) => writeln!(text, "ok    {trial}")?,
                Ok(Some(slow)) => writeln!(text, "SLOW  {trial}: {slow}")?,
                Err(why) => {
                    status = FAILED;
                    writeln!(text, "FAIL  {trial}: {}", why.replace('\n', "\n      "))?;
                }
            }
        }
    }
    Ok(if print(inert(&text).as_bytes())? == BROKEN { BROKEN } else { status })
}
