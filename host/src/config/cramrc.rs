//! `.cramrc` and `.pryskrc`: the options that a project gives to cram or prysk.
//!
//! Only those that choose how transcripts are run are taken. `preserve-env` would be a grant.

use std::collections::BTreeMap;

use provebox_facets::{SyntaxError, Value};

use super::words;

/// Each file, and its section.
pub const FILES: [(&str, &str); 2] = [(".cramrc", "cram"), (".pryskrc", "prysk")];

/// Gives options of the transcript runner.
pub fn parse(text: &str, section: &str) -> Result<BTreeMap<String, Value>, SyntaxError> {
    let (mut options, mut shell, mut shell_options) = (BTreeMap::new(), None, Vec::new());
    for (line, key, value) in entries(text, section) {
        let wrong =
            |what| SyntaxError { line, message: format!("`{key}` must be {what}, not `{value}`") };
        match key.as_str() {
            "shell" => shell = Some(value).filter(|shell| !shell.is_empty()),
            "shell-opts" => shell_options = words(value),
            "indent" => {
                let spaces = value.parse::<u8>().ok().filter(|spaces| (1..=16).contains(spaces));
                let spaces = spaces.ok_or_else(|| wrong("a whole number from 1 to 16"))?;
                options.insert("indent".into(), spaces.into());
            }
            "dos2unix" => {
                let is_on = truth(value).ok_or_else(|| wrong("true or false"))?;
                options.insert("dos2unix".into(), is_on.into());
            }
            _ => {}
        }
    }
    if shell.is_some() || !shell_options.is_empty() {
        let words = [shell.unwrap_or("/bin/sh")].into_iter().chain(shell_options);
        options.insert("shell".into(), Value::list(words));
    }
    Ok(options)
}

/// The line, key and value of each entry of a section, as Python's `configparser` reads them.
fn entries<'a>(text: &'a str, section: &str) -> impl Iterator<Item = (u32, String, &'a str)> {
    let mut is_inside = false;
    (1..).zip(text.lines().map(str::trim)).filter_map(move |(number, line)| {
        if let Some((name, _)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            is_inside = name == section || name == "DEFAULT";
        }
        let (key, value) = line.split_once(['=', ':']).filter(|_| is_inside)?;
        Some((number, key.trim().to_ascii_lowercase(), value.trim()))
    })
}

fn truth(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "1" | "yes" | "true" | "on" => Some(true),
        "0" | "no" | "false" | "off" => Some(false),
        _ => None,
    }
}
