//! One `[[test]]` table: a call of a tool.

use std::collections::BTreeMap;

use provebox_sdk::{
    Arg, Cause, Error, Event, Frame, Info, Result, Table, Value, hub, requests, tools,
};

use crate::update::Surprise;

const COMMAND: &str = "command";
/// The keys that are for the runner. The others are the tool's arguments.
const OWN_KEYS: [&str; 4] = ["tool", "todo", "skip", "tags"];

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
    tags: Vec<String>,
}

impl Case {
    pub fn check(test: Value, defaults: &Defaults) -> Result<Self> {
        let not_a_table = |error: Error| Cause::Invalid(format!("a test {error}"));
        let mut test = Arg::new(test).open_table().map_err(not_a_table)?;
        let tool = test.text("tool")?.unwrap_or_else(|| COMMAND.into());
        let (todo, skip) = (test.text("todo")?, test.text("skip")?);
        let tags = test.read("tags", Arg::texts)?.unwrap_or_default();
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
        Ok(Self { name: name.unwrap_or_else(|| tool.clone()), tool, args, todo, skip, tags })
    }

    pub fn is_selected(&self, file_tags: &[String]) -> bool {
        requests::is_selected(&self.name, &[file_tags, &self.tags].concat())
    }

    /// Runs it. If a command surprised it, gives its arguments and the surprise.
    pub fn run(self, at: Frame) -> Option<(Value, Surprise)> {
        if let Some(reason) = self.skip {
            hub::send(Event::skip(self.name, reason).at(at));
            return None;
        }
        if let Some(reason) = &self.todo {
            hub::todo(reason, || self.call(at));
            return None;
        }
        let surprise = self.call(at).filter(|_| self.tool == COMMAND).and_then(Surprise::of)?;
        Some((self.args.into(), surprise))
    }

    /// A tool that cannot do its work fails this test, and the file goes on.
    fn call(&self, at: Frame) -> Option<Value> {
        let result = tools::call_at(&self.tool, self.args.clone().into(), at.clone());
        let failure = |error: Error| {
            Event::assertion(false, &self.name).with_info(Info::diag(error.to_string()))
        };
        result.map_err(|error| hub::send(failure(error).at(at))).ok()
    }
}

fn arguments(table: Table) -> Arguments {
    table.rest().into_iter().map(|(key, arg)| (key, arg.into_value())).collect()
}
