//! The words that a test gives to a program.

use provebox_facets::text::shell_quote;
use provebox_facets::{Arg, Result, Value};

use crate::{Content, project};

/// The most characters shown of a command line.
const SHOWN: usize = 300;

/// An argument, a folder, or the value of a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Word {
    /// Exactly these bytes.
    Literal(Vec<u8>),
    /// A path relative to the project root.
    Project(String),
}

impl Word {
    /// Reads a string, `{ project = … }` or `{ hex = … }`.
    pub fn parse(arg: &Arg) -> Result<Self> {
        let word = match arg.value() {
            Value::Text(text) => Self::Literal(text.clone().into()),
            Value::Bytes(bytes) => Self::Literal(bytes.clone()),
            Value::Table(_) => {
                let mut table = arg.clone().table(&["project", "hex"])?;
                match (table.take("project"), table.take("hex")) {
                    (Some(path), None) if path.text()?.starts_with('/') => {
                        return Err(path.invalid("must be relative to the project root"));
                    }
                    (Some(path), None) => Self::Project(path.text()?.into()),
                    (None, Some(hex)) => Self::Literal(Content::hex(&hex)?),
                    _ => return Err(table.invalid("must have either `project` or `hex`")),
                }
            }
            _ => return Err(arg.expected("a string or { project = … }")),
        };
        if word.as_written().contains(&0) {
            return Err(arg.invalid("must not contain a NUL character: no program can receive one"));
        }
        Ok(word)
    }

    /// Reads one that must not be empty.
    pub fn parse_path(arg: Arg) -> Result<Self> {
        match Self::parse(&arg)? {
            Self::Literal(bytes) if bytes.is_empty() => Err(arg.invalid("must not be empty")),
            word => Ok(word),
        }
    }

    /// Reads the entries of an `env` table.
    pub fn parse_variables(entries: Vec<(String, Arg)>) -> Result<Vec<(String, Self)>> {
        let variable =
            |(name, value): (String, Arg)| match name.is_empty() || name.contains(['=', '\0']) {
                true => Err(value.invalid("is not a valid name for an environment variable")),
                false => Ok((name, Self::parse(&value)?)),
            };
        entries.into_iter().map(variable).collect()
    }

    /// The word as the test has it: a project path is still relative.
    pub fn as_written(&self) -> &[u8] {
        match self {
            Self::Literal(bytes) => bytes,
            Self::Project(path) => path.as_bytes(),
        }
    }

    /// The word as a program gets it.
    pub fn bytes(&self) -> Vec<u8> {
        match self {
            Self::Literal(bytes) => bytes.clone(),
            Self::Project(path) => project(path).into_os_string().into_encoded_bytes(),
        }
    }

    /// A command as one would type it, for people to read. A project path stays
    /// relative, so that test names are the same on every machine.
    pub fn command_line<'a>(words: impl IntoIterator<Item = &'a Self>) -> String {
        let quoted: Vec<_> = words.into_iter().map(|word| shell_quote(word.as_written())).collect();
        let mut line = quoted.join(" ");
        if let Some((end, _)) = line.char_indices().nth(SHOWN) {
            line.replace_range(end.., "…");
        }
        line
    }
}

impl From<&str> for Word {
    fn from(text: &str) -> Self {
        Self::Literal(text.into())
    }
}
