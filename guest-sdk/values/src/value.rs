//! The arguments and results of tools.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

/// JSON-like data in which bytes survive.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    /// No value.
    #[default]
    Null,
    /// True or false.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Float(f64),
    /// Unicode text.
    Text(String),
    /// Arbitrary bytes.
    #[serde(skip_deserializing)]
    Bytes(Vec<u8>),
    /// Values in order.
    List(Vec<Value>),
    /// Values by name.
    Table(BTreeMap<String, Value>),
}

impl Value {
    /// A list of the given items.
    pub fn list(items: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    /// A table of the given keys and values.
    pub fn table<'a, V: Into<Self>>(entries: impl IntoIterator<Item = (&'a str, V)>) -> Self {
        Self::Table(entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect())
    }

    /// The value under a key, if this is a table that has one other than null.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Self::Table(entries) = self else { return None };
        entries.get(key).filter(|value| **value != Self::Null)
    }

    /// The bytes of a string or of bytes.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Text(text) => Some(text.as_bytes()),
            Self::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }

    /// Reads JSON.
    pub fn from_json(json: impl AsRef<[u8]>) -> serde_json::Result<Self> {
        serde_json::from_slice::<Json>(json.as_ref()).map(Self::from)
    }

    /// The kind of value, as an error message names it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Null => "nothing",
            Self::Bool(_) => "a boolean",
            Self::Integer(_) => "an integer",
            Self::Float(_) => "a float",
            Self::Text(_) => "a string",
            Self::Bytes(_) => "bytes",
            Self::List(_) => "a list",
            Self::Table(_) => "a table",
        }
    }
}

macro_rules! from {
    ($($variant:ident: $($source:ty),+;)+) => {$($(
        impl From<$source> for Value {
            fn from(source: $source) -> Self {
                Self::$variant(source.into())
            }
        }
    )+)+};
}

from! {
    Bool: bool;
    Integer: u8, u16, i32, u32, i64;
    Float: f64;
    Text: &str, &String, String;
    Bytes: &[u8], Vec<u8>;
    List: Vec<Value>;
    Table: BTreeMap<String, Value>;
}

impl<const N: usize> From<&[u8; N]> for Value {
    fn from(bytes: &[u8; N]) -> Self {
        Self::Bytes(bytes.into())
    }
}

impl From<u64> for Value {
    fn from(number: u64) -> Self {
        number.try_into().map_or(Self::Float(number as f64), Self::Integer)
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, T::into)
    }
}

impl From<Json> for Value {
    fn from(json: Json) -> Self {
        match json {
            Json::Null => Self::Null,
            Json::Bool(flag) => flag.into(),
            Json::Number(number) => number.as_i64().map_or(number.as_f64().into(), Self::Integer),
            Json::String(text) => text.into(),
            Json::Array(items) => Self::list(items),
            Json::Object(entries) => {
                Self::Table(entries.into_iter().map(|(key, value)| (key, value.into())).collect())
            }
        }
    }
}

/// JSON, in which bytes are a list of numbers.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}
