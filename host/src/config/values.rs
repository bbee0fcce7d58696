//! The kinds of value in `provebox.toml` that need more than their type checked.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use ignore::gitignore::GitignoreBuilder;
use provebox_values::{Arg, Value};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeSeed, Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::limits::{Limit, Setting};

/// Each message is worded to follow the key's name.
#[derive(Debug, thiserror::Error)]
pub enum ValueError {
    #[error("must not be empty; the project root is \".\"")]
    EmptyPath,
    #[error("must not contain a NUL character")]
    Nul,
    #[error("is not a valid pattern: {0}")]
    Pattern(#[from] ignore::Error),
    #[error("must be 64 hex digits")]
    Sha256,
    #[error("{0}")]
    RedactionName(&'static str),
    #[error("is not a valid regex: {0}")]
    Regex(Box<fancy_regex::Error>),
    #[error("matches the empty text; it must match at least one character")]
    MatchesEmptyText,
    #[error("is not a name that a program in PATH can have")]
    ProgramName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "String")]
pub struct ProjectPath(String);

impl ProjectPath {
    pub fn under(self, root: &Path) -> PathBuf {
        root.join(self.0).components().collect()
    }
}

impl TryFrom<String> for ProjectPath {
    type Error = ValueError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match text.as_str() {
            "" => Err(ValueError::EmptyPath),
            _ if text.contains('\0') => Err(ValueError::Nul),
            _ => Ok(Self(text)),
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "String")]
pub struct Pattern(pub String);

impl TryFrom<String> for Pattern {
    type Error = ValueError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let pattern = text.strip_prefix('.').filter(|rest| rest.starts_with('/')).unwrap_or(&text);
        GitignoreBuilder::new("").add_line(None, pattern)?;
        Ok(Self(pattern.into()))
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "String")]
#[schemars(extend("pattern" = "^[0-9a-fA-F]{64}$"))]
pub struct Sha256(pub String);

impl TryFrom<String> for Sha256 {
    type Error = ValueError;

    fn try_from(hex: String) -> Result<Self, Self::Error> {
        let is_valid = hex.len() == 64 && hex.bytes().all(|digit| digit.is_ascii_hexdigit());
        if is_valid { Ok(Self(hex.to_ascii_lowercase())) } else { Err(ValueError::Sha256) }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Deserialize, JsonSchema)]
#[serde(try_from = "String")]
pub struct RedactionName(pub String);

impl TryFrom<String> for RedactionName {
    type Error = ValueError;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        provebox_text::check_redaction_name(&name).map_err(ValueError::RedactionName)?;
        Ok(Self(name))
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(try_from = "String")]
pub struct Redaction(pub String);

impl TryFrom<String> for Redaction {
    type Error = ValueError;

    fn try_from(regex: String) -> Result<Self, Self::Error> {
        match fancy_regex::Regex::new(&regex).and_then(|compiled| compiled.is_match("")) {
            Ok(false) => Ok(Self(regex)),
            Ok(true) => Err(ValueError::MatchesEmptyText),
            Err(error) => Err(ValueError::Regex(error.into())),
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Deserialize, JsonSchema)]
#[serde(try_from = "String")]
pub struct ProgramName(pub String);

impl TryFrom<String> for ProgramName {
    type Error = ValueError;

    fn try_from(name: String) -> Result<Self, Self::Error> {
        let is_valid = !["", ".", ".."].contains(&&*name) && !name.contains(['/', '\0']);
        if is_valid { Ok(Self(name)) } else { Err(ValueError::ProgramName) }
    }
}

/// For the plugin to read.
#[derive(Deserialize, JsonSchema)]
pub struct Options(
    #[schemars(with = "BTreeMap<String, serde_json::Value>")] pub BTreeMap<String, Value>,
);

/// A setting that is either a table, or a string that is short for `{ path = "…" }`.
pub struct ShortOr<T>(pub T);

impl<'de, T: Deserialize<'de> + From<ProjectPath>> Deserialize<'de> for ShortOr<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        struct Either<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de> + From<ProjectPath>> Visitor<'de> for Either<T> {
            type Value = T;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a string")
            }

            fn visit_str<E: Error>(self, path: &str) -> Result<T, E> {
                ProjectPath::try_from(path.to_owned()).map(T::from).map_err(E::custom)
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<T, A::Error> {
                T::deserialize(MapAccessDeserializer::new(table))
            }
        }

        from.deserialize_any(Either(PhantomData)).map(Self)
    }
}

impl<T: JsonSchema> JsonSchema for ShortOr<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("PathOr{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [{ "type": "string" }, generator.subschema_for::<T>()] })
    }
}

#[derive(Default)]
pub struct LimitTable(pub Vec<Setting>);

static LIMIT_NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| Limit::ALL.map(Limit::name).into());

impl<'de> Deserialize<'de> for LimitTable {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_struct("limits", &LIMIT_NAMES, Self::default())
    }
}

impl<'de> Visitor<'de> for LimitTable {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut table: A) -> Result<Self, A::Error> {
        while let Some(name) = table.next_key::<String>()? {
            let limit = Limit::ALL.into_iter().find(|limit| limit.name() == name);
            let limit = limit.ok_or_else(|| Error::unknown_field(&name, &LIMIT_NAMES))?;
            self.0.push(table.next_value_seed(AmountOf(limit))?);
        }
        Ok(self)
    }
}

struct AmountOf(Limit);

impl<'de> DeserializeSeed<'de> for AmountOf {
    type Value = Setting;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Setting, D::Error> {
        let text = match Value::deserialize(from)? {
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => number.to_string(),
            Value::Text(text) => text,
            other => {
                let wanted = "a number, or a string such as \"64MiB\"";
                return Err(Error::custom(Arg::new(other).expected(wanted)));
            }
        };
        self.0.set_to(&text).map_err(Error::custom)
    }
}

impl JsonSchema for LimitTable {
    fn schema_name() -> Cow<'static, str> {
        "Limits".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let amount = json_schema!({ "type": ["number", "string"] });
        let properties: BTreeMap<_, _> = LIMIT_NAMES.iter().map(|name| (*name, &amount)).collect();
        json_schema!({ "type": "object", "properties": properties, "additionalProperties": false })
    }
}
