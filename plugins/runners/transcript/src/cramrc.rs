//! `.cramrc` and `.pryskrc`: the options that a project gives to cram or prysk.
//!
//! Only those that choose how transcripts are run are taken. `preserve-env` would be a grant.

use provebox_sdk::{Error, Frame, Result, places, project, saved};

use crate::settings::{DEFAULT_SHELL, Settings};

/// Each file and its section. The later one wins.
const FILES: [(&str, &str); 2] = [(".cramrc", "cram"), (".pryskrc", "prysk")];

/// What the project's files say. An error is at the line of the one that is wrong.
pub fn read() -> Result<Settings> {
    FILES.into_iter().try_fold(Settings::default(), |earlier, (name, section)| {
        Ok(parse(name, &text(name)?, section)?.or(earlier))
    })
}

/// A file's text, which is empty if it is not there.
fn text(name: &str) -> Result<String> {
    let path = project(name);
    if path.symlink_metadata().is_err() {
        return Ok(String::new());
    }
    // Reading a named pipe would never end.
    let real = places::resolve(&path).filter(|real| real.is_file()).ok_or_else(|| {
        mistake(name, 0, "it is not a regular file, or is a link that needs --allow-read".into())
    })?;
    let bytes = std::fs::read(real)
        .map_err(|error| mistake(name, 0, format!("cannot read the file: {}", error.kind())))?;
    saved::text(&bytes).map_err(|error| mistake(name, error.line, error.to_string()))
}

fn parse(file: &str, text: &str, section: &str) -> Result<Settings> {
    let (mut settings, mut shell, mut shell_options) = (Settings::default(), None, Vec::new());
    for (line, key, value) in entries(text, section) {
        let wrong = |what| mistake(file, line, format!("`{key}` must be {what}, not `{value}`"));
        match key.as_str() {
            "shell" => shell = Some(value).filter(|shell| !shell.is_empty()),
            "shell-opts" => {
                let words = shlex::split(value);
                shell_options = words.ok_or_else(|| wrong("words with their quotes closed"))?;
            }
            "indent" => {
                let spaces = value.parse().ok().filter(|spaces| (1..=16).contains(spaces));
                settings.indent = Some(spaces.ok_or_else(|| wrong("a whole number from 1 to 16"))?);
            }
            "dos2unix" => {
                settings.dos2unix = Some(truth(value).ok_or_else(|| wrong("true or false"))?);
            }
            _ => {}
        }
    }
    if shell.is_some() || !shell_options.is_empty() {
        let shell = shell.unwrap_or(DEFAULT_SHELL).to_owned();
        settings.shell = Some([shell].into_iter().chain(shell_options).collect());
    }
    Ok(settings)
}

fn mistake(file: &str, line: u32, why: String) -> Error {
    Error::failed(why).at(Frame::new(file, line))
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
