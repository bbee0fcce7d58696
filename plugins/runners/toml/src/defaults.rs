//! The keys at the top of a file that hold for each of its tests.

use std::collections::BTreeMap;

use provebox_sdk::{Arg, Fixture, Requirements, Result, Table, Value, tools};

pub const COMMAND: &str = "command";
pub const SCRIPT: &str = "script";

pub type Arguments = BTreeMap<String, Value>;

pub struct Defaults {
    pub is_isolated: bool,
    pub tags: Vec<String>,
    pub fixture: Option<String>,
    pub requires: Option<Value>,
    /// `command`, `timeout`, `env` and `redact`.
    args: Arguments,
}

impl Defaults {
    pub fn read(mut keys: Table, args: Arguments) -> Result<Self> {
        let fixture = |arg: Arg| Fixture::parse(arg.clone()).and(arg.text().map(String::from));
        let requires = |arg: Arg| Requirements::parse(arg.clone()).map(|_| arg.into_value());
        Ok(Self {
            is_isolated: keys.flag("isolate")?,
            tags: keys.read("tags", Arg::texts)?.unwrap_or_default(),
            fixture: keys.read("fixture", fixture)?,
            requires: keys.read("requires", requires)?,
            args,
        })
    }

    pub fn apply(&self, tool: &str, args: &mut Arguments) {
        let starts_program =
            |key: &String| ["_runs", "_fails", "_compiles"].iter().any(|verb| key.ends_with(verb));
        let keys: &[&str] = match tool {
            COMMAND if resumes_process(args) => &["redact", "timeout"],
            COMMAND => &["command", "env", "redact", "timeout"],
            SCRIPT if args.keys().any(starts_program) => &["env", "timeout"],
            _ => &[],
        };
        fill_in(args, self.args.iter().filter(|(key, _)| keys.contains(&key.as_str())));
    }
}

/// Has the `command` tool check them, so that a mistake is reported once, at its own line.
pub fn check(defaults: &Arguments) -> Result {
    let mut trial = Arguments::from([("args".into(), Value::list(["program"]))]);
    fill_in(&mut trial, defaults);
    tools::check(COMMAND, Value::Table(trial)).map(drop)
}

/// Adds the values that `args` lacks. Of a table such as `env`, it adds the entries.
pub fn fill_in<'a>(
    args: &mut Arguments,
    defaults: impl IntoIterator<Item = (&'a String, &'a Value)>,
) {
    for (key, default) in defaults {
        match (args.get_mut(key), default) {
            (None, _) => _ = args.insert(key.clone(), default.clone()),
            (Some(Value::Table(own)), Value::Table(shared)) => {
                for (name, value) in shared {
                    own.entry(name.clone()).or_insert_with(|| value.clone());
                }
            }
            (Some(_), _) => {}
        }
    }
}

/// Whether a command goes on with a program that an earlier test left in the background.
pub fn resumes_process(args: &Arguments) -> bool {
    args.contains_key("process") && !args.contains_key("args")
}

pub fn arguments(table: Table) -> Arguments {
    table.rest().into_iter().map(|(key, arg)| (key, arg.into_value())).collect()
}
