//! Bytes that a test names: a string, `{ hex = … }` or `{ file = … }`.

use std::io;

use provebox_facets::{Arg, Error, Result, Value};

use crate::places;

/// Content as a test gives it, for a command's input or an expected output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// Text, which a tool may yet encode.
    Text(String),
    /// Exactly these bytes.
    Bytes(Vec<u8>),
    /// The bytes of a file, relative to the test file.
    File(String),
}

impl Content {
    /// Reads any of the three forms.
    pub fn parse(arg: Arg) -> Result<Self> {
        match arg.value() {
            Value::Text(text) => Ok(Self::Text(text.clone())),
            Value::Bytes(bytes) => Ok(Self::Bytes(bytes.clone())),
            Value::Table(_) => {
                let mut table = arg.table(&["file", "hex"])?;
                match (table.take("file"), table.take("hex")) {
                    (Some(file), None) => Self::file(&file),
                    (None, Some(hex)) => Self::hex(&hex).map(Self::Bytes),
                    _ => Err(table.invalid("must have either `file` or `hex`")),
                }
            }
            _ => Err(arg.expected("a string, { file = … } or { hex = … }")),
        }
    }

    /// Reads the path of a file.
    pub fn file(arg: &Arg) -> Result<Self> {
        match arg.text()? {
            "" => Err(arg.invalid("must not be empty")),
            path if path.contains('\0') => Err(arg.invalid("must not contain a NUL character")),
            path => Ok(Self::File(path.into())),
        }
    }

    /// Reads pairs of hex digits, which white space may separate.
    pub fn hex(arg: &Arg) -> Result<Vec<u8>> {
        let digit = |c: char| {
            let wrong = || arg.invalid(format!("must be hex digits, but has {c:?}"));
            c.to_digit(16).map(|digit| digit as u8).ok_or_else(wrong)
        };
        let digits = arg.text()?.chars().filter(|c| !c.is_whitespace());
        match digits.map(digit).collect::<Result<Vec<_>>>()?.as_chunks() {
            (pairs, []) => Ok(pairs.iter().map(|[high, low]| high << 4 | low).collect()),
            _ => Err(arg.invalid("must have two hex digits for each byte")),
        }
    }

    /// The bytes, with text as UTF-8.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        match self {
            Self::Text(text) => Ok(text.into_bytes()),
            Self::Bytes(bytes) => Ok(bytes),
            Self::File(path) => {
                places::read(&places::beside_test(&path)).map_err(|error| unreadable(&path, &error))
            }
        }
    }
}

fn unreadable(path: &str, error: &io::Error) -> Error {
    let full = places::beside_test(path);
    let why = places::plain_reason(error)
        .unwrap_or("a path or link that leaves the project needs --allow-read".into());
    Error::failed(format!("cannot read {path} (at {}): {why}", full.display()))
}
