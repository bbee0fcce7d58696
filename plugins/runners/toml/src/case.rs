//! One `[[test]]` table: a call of a tool.

use std::collections::BTreeMap;

use provebox_sdk::{Arg, Cause, Event, Frame, Info, Result, Table, Value, hub, tools};

const COMMAND: &str = "command";
/// The keys that are for the runner. The others are the tool's arguments.
const OWN_KEYS: [&str; 3] = ["tool", "todo", "skip"];

type Arguments = BTreeMap<String, Value>;

/// The `command`, `timeout` and `env` at the top of a file.
pub struct Defaults(Arguments);

impl Defaults {
    /// Has the `command` tool check them, so that a mistake is reported once, at its own line.
    pub fn check(keys: Table) -> Result<Self> {
        let defaults = Self(arguments(keys));
        let mut trial = Arguments::from([("args".into(), Value::list(["program"]))]);
        defaults.apply(&mut trial);
        tools::check(COMMAND, Value::Table(trial))?;
        Ok(defaults)
    }

    /// A test's own value wins; in `env`, variable by variable.
    fn apply(&self, args: &mut Arguments) {
        let resumes = args.contains_key("process") && !args.contains_key("args");
        for (key, default) in self.0.iter().filter(|(key, _)| !resumes || *key == "timeout") {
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
}

/// A test whose arguments its tool has accepted.
pub struct Case {
    tool: String,
    /// For an assertion that the tool does not get to make.
    name: String,
    args: Arguments,
    todo: Option<String>,
    skip: Option<String>,
}

impl Case {
    pub fn check(test: Value, defaults: &Defaults) -> Result<Self> {
        let not_a_table = |error: provebox_sdk::Error| Cause::Invalid(format!("a test {error}"));
        let mut test = Arg::new(test).open_table().map_err(not_a_table)?;
        let tool = test.text("tool")?.unwrap_or_else(|| COMMAND.into());
        let (todo, skip) = (test.text("todo")?, test.text("skip")?);
        let mut args = arguments(test);
        if tool == COMMAND {
            defaults.apply(&mut args);
        }
        let name = tools::check(&tool, Value::Table(args.clone())).map_err(|mut error| {
            if let (Cause::UnknownKey(known), [_]) = (&mut error.cause, error.path.as_slice()) {
                known.extend(OWN_KEYS.map(String::from));
            }
            error
        })?;
        Ok(Self { name: name.unwrap_or_else(|| tool.clone()), tool, args, todo, skip })
    }

    pub fn run(mut self, at: Frame) {
        match (self.skip.take(), self.todo.take()) {
            (Some(reason), _) => hub::send(Event::skip(self.name, reason).at(at)),
            (None, Some(reason)) => hub::todo(&reason, || self.call(at)),
            (None, None) => self.call(at),
        }
    }

    /// A tool that cannot do its work fails this test, and the file goes on.
    fn call(self, at: Frame) {
        if let Err(error) = tools::call_at(&self.tool, Value::Table(self.args), at.clone()) {
            hub::send(
                Event::assertion(false, self.name).with_info(Info::diag(error.to_string())).at(at),
            );
        }
    }
}

fn arguments(table: Table) -> Arguments {
    table.rest().into_iter().map(|(key, arg)| (key, arg.into_value())).collect()
}
