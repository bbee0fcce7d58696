//! Reading the traits that a runner declares.

use std::collections::BTreeMap;
use std::path::Path;

use provebox_values::{Arg, Document, SyntaxError, Value};

use super::reader;
use crate::engine::Modules;
use crate::limits::Limits;
use crate::plugin::{LoadError, Plugin, Role, Traits, section, traits};

/// Some of a runner's traits, by their keys. Each is known to be valid.
#[derive(Clone, Debug, Default)]
pub struct Declaration(pub BTreeMap<String, Value>);

#[derive(Debug, thiserror::Error)]
pub enum DeclarationError {
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error("line {line} of its traits: {message}", line = .0.line, message = .0.message)]
    Invalid(SyntaxError),
}

impl Declaration {
    /// What a runner declares, unless it is pinned to other content. To check its pin, the modules
    /// that a script imports are read too, as far as they are inside the folder `within`.
    pub fn of(plugin: &Plugin, limits: &Limits, within: &Path) -> Result<Self, DeclarationError> {
        let resolve =
            |path: &Path| path.canonicalize().ok().filter(|real| real.starts_with(within));
        let text = match (plugin, Modules::of(plugin, Role::Runner, limits, &resolve)?) {
            (Plugin::Installed(engine), _) => engine.traits.into(),
            (Plugin::Bundled(own), _) if own.stand_in().is_none() => own.traits.into(),
            (_, Some(modules)) => traits::in_script(&modules.script().text),
            (_, None) => section::traits(&plugin.read(limits)?.0).ok_or(LoadError::NotWasm)?,
        };
        Self::parse(&text).map_err(DeclarationError::Invalid)
    }

    fn parse(text: &str) -> Result<Self, SyntaxError> {
        let document = Document::parse(text)?;
        reader::read(Arg::new(document.value()?)).and_then(Self::checked).map_err(|error| {
            SyntaxError { line: document.line(&error.path), message: error.to_string() }
        })
    }

    pub(super) fn checked(keys: BTreeMap<String, Value>) -> provebox_values::Result<Self> {
        reader::read::<Traits>(Arg::new(keys.clone().into()))?;
        Ok(Self(keys))
    }

    /// These traits, with those of `overrides` in place of any that have the same key.
    pub fn with(mut self, overrides: &Self) -> Traits {
        self.0.extend(overrides.0.clone());
        reader::read(Arg::new(self.0.into())).expect("each key was checked on its own")
    }
}
