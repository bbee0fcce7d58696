//! A limit as the user sets it.

use std::str::FromStr;

use provebox_text::suggest;

use super::{BadValue, Limit};

/// A limit and a value for it: `NAME=VALUE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    pub(super) limit: Limit,
    pub(super) value: u64,
}

/// Why some text is not a [`Setting`].
#[derive(Debug, thiserror::Error)]
pub enum BadSetting {
    /// It has no `=`.
    #[error("expected NAME=VALUE, such as cpu=120")]
    NoValue,
    /// No limit has this name.
    #[error("unknown limit `{}`; {}", .0, suggest(.0, &Limit::ALL.map(Limit::name)))]
    UnknownLimit(String),
    /// The limit cannot have the value.
    #[error("`{}` {}", .0.name(), .1)]
    Value(Limit, BadValue),
}

impl Setting {
    /// Whether it raises its limit.
    pub fn is_above_default(self) -> bool {
        self.value > self.limit.definition().2
    }
}

impl FromStr for Setting {
    type Err = BadSetting;

    fn from_str(text: &str) -> Result<Self, BadSetting> {
        let (name, value) = text.split_once('=').ok_or(BadSetting::NoValue)?;
        let limit = Limit::ALL.into_iter().find(|limit| limit.name() == name);
        let limit = limit.ok_or_else(|| BadSetting::UnknownLimit(name.into()))?;
        limit.set_to(value).map_err(|why| BadSetting::Value(limit, why))
    }
}
