//! What a test needs of the machine.

use provebox_facets::text::suggest;
use provebox_facets::{Arg, Result, Value};

use crate::raw::machine;

const SYSTEMS: [&str; 7] = ["linux", "macos", "freebsd", "netbsd", "openbsd", "windows", "unix"];

/// A `requires` table. A test whose requirements are not met is skipped.
#[derive(Clone, Debug, Default)]
pub struct Requirements {
    /// One of these, if there are any.
    systems: Vec<String>,
    programs: Vec<String>,
    variables: Vec<String>,
}

impl Requirements {
    /// Reads `os`, `program` and `env`, each a name or a list of names.
    pub fn parse(arg: Arg) -> Result<Self> {
        let mut table = arg.table(&["os", "program", "env"])?;
        let mut names = |key, known| table.read(key, |arg| names(arg, known));
        Ok(Self {
            systems: names("os", Some(&SYSTEMS[..]))?.unwrap_or_default(),
            programs: names("program", None)?.unwrap_or_default(),
            variables: names("env", None)?.unwrap_or_default(),
        })
    }

    /// The reason to skip the test, if there is one.
    pub fn unmet(&self) -> Option<String> {
        let is_ours = |system: &String| system == "unix" || *system == machine::os();
        if !self.systems.is_empty() && !self.systems.iter().any(is_ours) {
            return Some(format!("it needs {}", self.systems.join(" or ")));
        }
        let program = self.programs.iter().find(|name| !machine::has_program(name));
        let variable = || self.variables.iter().find(|name| !machine::has_variable(name));
        (program.map(|name| format!("it needs the program `{name}`")))
            .or_else(|| variable().map(|name| format!("it needs the variable {name}")))
    }
}

/// A misspelt system would skip the test everywhere, so it must be a `known` one.
fn names(arg: Arg, known: Option<&[&str]>) -> Result<Vec<String>> {
    let name = |arg: Arg| match (arg.text()?, known) {
        ("", _) => Err(arg.invalid("must not be empty")),
        (name, Some(known)) if !known.contains(&name) => {
            Err(arg.invalid(format!("is not a known system; {}", suggest(name, known))))
        }
        (name, _) => Ok(name.to_owned()),
    };
    match arg.value() {
        Value::List(items) if items.is_empty() => Err(arg.invalid("must not be empty")),
        Value::List(_) => arg.list()?.into_iter().map(name).collect(),
        _ => Ok(vec![name(arg)?]),
    }
}
