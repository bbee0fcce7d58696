//! The names that stand for text which changes from run to run.

use std::collections::BTreeMap;

use provebox_facets::text::check_redaction_name;
use provebox_facets::{Arg, Result, Value};

use crate::{Regex, raw};

pub(super) const CARRIAGE_RETURN: &str = "CR";

/// A `redact` table: a regex for each name.
#[derive(Clone, Debug, Default)]
pub struct Redactions(BTreeMap<String, Regex>);

impl Redactions {
    /// Reads and checks the table.
    pub fn parse(arg: Arg) -> Result<Self> {
        let redaction = |(name, arg): (String, Arg)| {
            check_redaction_name(&name).map_err(|why| arg.invalid(why))?;
            // JavaScript's regexes come as tables.
            let regex = match arg.value() {
                Value::Table(_) => Regex::parse(&arg.clone().table(&["regex"])?.require("regex")?)?,
                _ => Regex::parse(&arg)?,
            };
            match regex.find(b"")? {
                Some(_) => {
                    Err(arg.invalid("matches the empty text; it must match at least one character"))
                }
                None => Ok((name, regex)),
            }
        };
        arg.open_table()?.rest().into_iter().map(redaction).collect::<Result<_>>().map(Self)
    }
}

/// All the placeholders of a test.
#[derive(Debug)]
pub struct Placeholders {
    /// Those that stand for one text.
    pub(super) texts: Vec<(&'static str, Vec<u8>)>,
    pub(super) redactions: Vec<(String, Regex)>,
}

impl Placeholders {
    /// `[SCRATCH]`, `[PROJECT]` and `[CR]`; the redactions of `provebox.toml`; and a test's own.
    pub fn new(own: &Redactions) -> Self {
        let shared = raw::snapshots::redactions().into_iter();
        let mut all: BTreeMap<_, _> =
            shared.map(|(name, regex)| (name, Regex::new(regex))).collect();
        all.extend(own.0.clone());
        let [scratch, project] = [raw::places::scratch(), raw::places::project()];
        Self { redactions: all.into_iter().collect(), ..Self::of_folders(&scratch, &project) }
    }

    /// Only the built-in ones, with these paths.
    pub fn of_folders(scratch: &str, project: &str) -> Self {
        let texts = [("SCRATCH", scratch), ("PROJECT", project), (CARRIAGE_RETURN, "\r")];
        Self { texts: texts.map(|(name, text)| (name, text.into())).into(), redactions: Vec::new() }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let redactions = self.redactions.iter().map(|(name, _)| name.as_str());
        self.texts.iter().map(|(name, _)| *name).chain(redactions)
    }
}
