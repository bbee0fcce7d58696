//! A typed front for the bundled `script` tool, which is Perl's Test::Script.

use std::collections::BTreeMap;

use provebox_facets::{Result, Value};

use crate::tools;

/// Starts describing a script, by its path from the project root, and its arguments.
pub fn script<'a>(words: impl IntoIterator<Item = &'a str>) -> Script {
    Script { kind: "script", words: Value::list(words), options: BTreeMap::new() }
}

/// Starts describing any program, and its arguments.
pub fn program<'a>(words: impl IntoIterator<Item = &'a str>) -> Script {
    Script { kind: "program", ..script(words) }
}

/// A script or program to check. Each check is one assertion, and returns whether it held.
#[derive(Clone, Debug)]
#[must_use = "a script does nothing until it is checked"]
pub struct Script {
    kind: &'static str,
    words: Value,
    options: BTreeMap<String, Value>,
}

impl Script {
    /// Sets one of the tool's options: `exit`, `signal`, `interpreter_options`,
    /// `stdin`, `stdout`, `stderr`, `env`, `chdir` or `timeout`.
    pub fn option(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.options.insert(key.into(), value.into());
        self
    }

    /// Asserts that the script's interpreter accepts it.
    #[track_caller]
    pub fn compiles(self, name: &str) -> Result<bool> {
        self.check("compiles", name)
    }

    /// Asserts that it ends as the options say; by default, with success.
    #[track_caller]
    pub fn runs(self, name: &str) -> Result<bool> {
        self.check("runs", name)
    }

    /// Asserts that it exits with this code.
    #[track_caller]
    pub fn fails(self, exit: u8, name: &str) -> Result<bool> {
        self.option("exit", exit).check("fails", name)
    }

    #[track_caller]
    fn check(mut self, verb: &str, name: &str) -> Result<bool> {
        self.options.insert(format!("{}_{verb}", self.kind), self.words);
        call(self.options, name)
    }
}

#[track_caller]
fn call(mut args: BTreeMap<String, Value>, name: &str) -> Result<bool> {
    args.insert("name".into(), Some(name).filter(|name| !name.is_empty()).into());
    Ok(tools::call("script", args.into())?.get("ok") == Some(&true.into()))
}

macro_rules! output_checks {
    ($($doc:literal: $($function:ident)+;)+) => {$($(
        #[doc = concat!("Asserts that this stream of the latest run ", $doc, ".")]
        #[track_caller]
        pub fn $function(expected: &str, name: &str) -> Result<bool> {
            call([(stringify!($function).into(), expected.into())].into(), name)
        }
    )+)+};
}

output_checks! {
    "is exactly this": script_stdout_is script_stderr_is program_stdout_is program_stderr_is;
    "is anything else": script_stdout_isnt script_stderr_isnt program_stdout_isnt program_stderr_isnt;
    "has a match of this pattern": script_stdout_like script_stderr_like program_stdout_like program_stderr_like;
    "has no match of this pattern": script_stdout_unlike script_stderr_unlike program_stdout_unlike program_stderr_unlike;
}
