//! How a file is read and run: by `[transcript]` in `provebox.toml`, and by cram's own settings.

use std::time::Duration;

use provebox_sdk::{Result, places, requests};

use crate::cramrc;
use crate::parse::{self, Syntax};
use crate::settings::{DEFAULT_SHELL, Settings};

const DEFAULT_INDENT: usize = 2;
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(3600);

/// Whether a file is a cram file. While the indent is not known, any command will do, so that
/// running the file reports what is wrong with the settings.
pub fn is_cram(source: &str) -> bool {
    match cram_settings() {
        Ok(settings) => parse::has_prompt(source, settings.indent.unwrap_or(DEFAULT_INDENT)),
        Err(_) => source.lines().any(parse::looks_like_command),
    }
}

/// The settings of one file.
pub struct Options {
    pub syntax: Syntax,
    pub shell: String,
    pub shell_options: Vec<String>,
    /// For each command.
    pub timeout: Duration,
    /// Whether CRLF in output counts as LF.
    pub dos2unix: bool,
}

impl Options {
    pub fn of(source: &str) -> Result<Self> {
        let is_markdown =
            places::test_name().ends_with(".md") && !(requests::is_assigned() && is_cram(source));
        let settings = if is_markdown { common_settings() } else { cram_settings() }?;
        let cram = Syntax::Cram { indent: settings.indent.unwrap_or(DEFAULT_INDENT) };
        let mut words = settings.shell.into_iter().flatten();
        Ok(Self {
            syntax: if is_markdown { Syntax::Markdown } else { cram },
            shell: words.next().unwrap_or_else(|| DEFAULT_SHELL.into()),
            shell_options: words.collect(),
            timeout: settings.timeout.unwrap_or(DEFAULT_TIMEOUT),
            dos2unix: settings.dos2unix.unwrap_or_default(),
        })
    }
}

/// Those that hold for every transcript.
fn common_settings() -> Result<Settings> {
    Settings::parse(requests::options_or_empty())
}

fn cram_settings() -> Result<Settings> {
    Ok(common_settings()?.or(cramrc::read()?))
}
