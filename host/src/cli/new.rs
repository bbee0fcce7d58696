//! `provebox new`

use std::io::{self, Write};

use anyhow::Result;

use super::args::New;
use crate::scaffold::{NewPlugin, Role};

pub fn new(New { role, name, language }: New) -> Result<u8> {
    let plugin = NewPlugin { role, language, name };
    plugin.write()?;
    // The files have been written, so a failure to print this is not an error.
    _ = writeln!(io::stdout(), "{}", next_steps(&plugin));
    Ok(0)
}

fn next_steps(plugin: &NewPlugin) -> String {
    let name = plugin.folder();
    let build = plugin.build_command().map(|command| format!(" && {command}")).unwrap_or_default();
    let path = format!("{name}/{}", plugin.product());
    let usage = match plugin.role {
        Role::Test => format!("Run it from here with:\n\n    provebox run {path}"),
        Role::Tool => {
            format!("Add it to provebox.toml with:\n\n    [tools]\n    {name} = \"{path}\"")
        }
        Role::Runner => format!(
            "Add it to provebox.toml with:\n\n    \
             [runners.{name}]\n    path = \"{path}\"\n    files = [\"*.sums\"]"
        ),
        Role::Formatter => format!("Use it from here with:\n\n    provebox run --format {path}"),
    };
    format!("Wrote {name}/. Try it with:\n\n    cd {name}{build} && provebox run\n\n{usage}")
}
