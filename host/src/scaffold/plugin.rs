//! A folder with a plugin, its test, and a copy of its language's SDK.

use std::path::Path;
use std::str::FromStr;

use clap::ValueEnum;

use super::{Scaffold, ScaffoldError, demand_vacant, templates};

const LONGEST_NAME: usize = 64;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Role {
    Test,
    Tool,
    Runner,
    Formatter,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Language {
    Rust,
    Js,
    Ts,
    Python,
    C,
}

impl Language {
    /// The folders of `guest-sdk/` that make up its SDK, each with its place in a scaffold.
    pub(super) fn sdk(self) -> &'static [(&'static str, &'static str)] {
        const WIT: (&str, &str) = ("wit", "sdk/wit");
        match self {
            Self::Rust => &[
                ("rust", "sdk/rust"),
                ("facets", "sdk/facets"),
                ("values", "sdk/values"),
                ("text", "sdk/text"),
                WIT,
            ],
            Self::Js | Self::Ts => &[("js", "sdk")],
            Self::Python => &[("python", "sdk"), WIT],
            Self::C => &[("c", "sdk")],
        }
    }
}

/// A plugin's name. It is valid as a folder, a crate, a make target and a bare TOML key.
#[derive(Clone, Debug)]
pub struct Name(String);

#[derive(Debug, thiserror::Error)]
#[error("use up to {LONGEST_NAME} of a-z, 0-9, `-` and `_`, starting with a letter")]
pub struct InvalidName;

impl FromStr for Name {
    type Err = InvalidName;

    fn from_str(name: &str) -> Result<Self, InvalidName> {
        let is_valid = name.len() <= LONGEST_NAME
            && name.starts_with(|first: char| first.is_ascii_lowercase())
            && name.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_'));
        if is_valid { Ok(Self(name.into())) } else { Err(InvalidName) }
    }
}

pub struct NewPlugin {
    pub role: Role,
    pub language: Language,
    pub name: Name,
}

impl NewPlugin {
    pub fn folder(&self) -> &str {
        &self.name.0
    }

    /// The command to run in the plugin's folder to build the plugin, or its engine.
    pub fn build_command(&self) -> Option<&'static str> {
        match self.language {
            Language::Rust => Some("cargo build --release --target wasm32-wasip2"),
            Language::Js | Language::Ts => None,
            Language::Python => Some("provebox install python"),
            Language::C => Some("make"),
        }
    }

    /// What provebox loads, relative to the folder.
    pub fn product(&self) -> String {
        let Name(name) = &self.name;
        let extension = match self.language {
            Language::Rust => {
                return format!("target/wasm32-wasip2/release/{}.wasm", name.replace('-', "_"));
            }
            Language::Js => "js",
            Language::Ts => "ts",
            Language::Python => "py",
            Language::C => "wasm",
        };
        match self.role {
            Role::Test => format!("{name}.test.{extension}"),
            role => format!("{}.{extension}", word(role)),
        }
    }

    /// Writes the folder, which must be new.
    pub fn write(&self) -> Result<(), ScaffoldError> {
        if let (Role::Runner, Language::Python | Language::C) = (self.role, self.language) {
            return Err(ScaffoldError::NoRunners(word(self.language)));
        }
        let folder = Path::new(self.folder());
        demand_vacant(folder)?;

        let (role, language) = (word(self.role), word(self.language));
        let layers = [
            format!("role/{role}"),
            format!("language/{language}"),
            format!("source/{language}/{role}"),
        ];
        let own = layers.iter().flat_map(|layer| templates::under(layer)).chain(self.example());
        let own = own.map(|(path, text)| (folder.join(self.fill(path)), self.fill(text)));
        Scaffold(own.chain(Scaffold::sdk(self.language, folder).0).collect()).write()
    }

    /// In Rust, the plugin's source is the SDK's example of its role.
    fn example(&self) -> Option<templates::File> {
        let Language::Rust = self.language else { return None };
        let name = format!("{}.rs", word(self.role));
        let (_, text) = templates::sdk("rust/examples").find(|&(path, _)| path == name)?;
        Some(("src/lib.rs", text))
    }

    fn fill(&self, template: &str) -> String {
        template
            .replace("{{name}}", self.folder())
            .replace("{{role}}", &word(self.role))
            .replace("{{plugin}}", &self.product())
            .replace("{{build}}", self.build_command().unwrap_or_default())
    }
}

/// The value's name on the command line.
fn word(choice: impl ValueEnum) -> String {
    choice.to_possible_value().expect("no choice is hidden").get_name().into()
}
