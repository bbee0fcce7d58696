//! One `[[test]]` table: a call of a tool.

use std::collections::BTreeMap;

use provebox_sdk::{
    Arg, Cause, Error, Event, Frame, Info, Result, Table, Value, hub, project, requests, tools,
};

const COMMAND: &str = "command";
const SCRIPT: &str = "script";
/// The keys that are for the runner. The others are the tool's arguments.
const OWN_KEYS: [&str; 4] = ["tool", "todo", "skip", "tags"];

pub type Arguments = BTreeMap<String, Value>;

/// The `command`, `timeout` and `env` at the top of a file.
pub struct Defaults(Arguments);

impl Defaults {
    /// Has the `command` tool check them, so that a mistake is reported once, at its own line.
    pub fn check(keys: Table) -> Result<Self> {
        let defaults = Self(arguments(keys));
        let mut trial = Arguments::from([("args".into(), Value::list(["program"]))]);
        defaults.apply(COMMAND, &mut trial);
        tools::check(COMMAND, Value::Table(trial))?;
        Ok(defaults)
    }

    /// A test's own value wins; in `env`, variable by variable.
    fn apply(&self, tool: &str, args: &mut Arguments) {
        let starts_program =
            |key: &String| ["_runs", "_fails", "_compiles"].iter().any(|verb| key.ends_with(verb));
        let keys: &[&str] = match tool {
            COMMAND if args.contains_key("process") && !args.contains_key("args") => &["timeout"],
            COMMAND => &["command", "env", "timeout"],
            SCRIPT if args.keys().any(starts_program) => &["env", "timeout"],
            _ => &[],
        };
        for (key, default) in self.0.iter().filter(|(key, _)| keys.contains(&key.as_str())) {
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
        defaults.apply(&tool, &mut args);
        let given_name =
            args.get("name").and_then(|name| Arg::new(name.clone()).text().map(String::from).ok());
        let (args, name) = offer(&tool, args).map_err(|mut error| {
            if let (Cause::UnknownKey(known), [_]) = (&mut error.cause, error.path.as_slice()) {
                known.extend(OWN_KEYS.map(String::from));
            }
            error
        })?;
        Ok(Self {
            name: given_name.or(name).unwrap_or_else(|| tool.clone()),
            tool,
            args,
            todo,
            skip,
            tags,
        })
    }

    pub fn is_selected(&self, file_tags: &[String]) -> bool {
        requests::is_selected(&self.name, &[file_tags, &self.tags].concat())
    }

    /// Whether it is a command whose failure would count.
    pub fn is_updatable(&self) -> bool {
        self.tool == COMMAND && self.skip.is_none() && self.todo.is_none()
    }

    pub fn args(&self) -> &Arguments {
        &self.args
    }

    /// Runs it. If it [is updatable](Self::is_updatable), gives the tool's result.
    pub fn run(&self, at: Frame) -> Option<Result<Value>> {
        if let Some(reason) = &self.skip {
            hub::send(Event::skip(&self.name, reason).at(at));
            return None;
        }
        let result = match &self.todo {
            Some(reason) => hub::todo(reason, || self.call(at)),
            None => self.call(at),
        };
        self.is_updatable().then_some(result)
    }

    /// A tool that cannot do its work fails this test, and the file goes on.
    fn call(&self, at: Frame) -> Result<Value> {
        tools::call_at(&self.tool, self.args.clone().into(), at.clone()).inspect_err(|error| {
            let why = Info::diag(error.to_string());
            hub::send(Event::assertion(false, &self.name).with_info(why).at(at));
        })
    }
}

/// Finds the form of the arguments that the tool accepts, and what it would call the test.
///
/// `command` and `script` read `{ project }` themselves. Any other tool gets an absolute
/// path instead, unless it refuses that and takes the table.
fn offer(tool: &str, args: Arguments) -> Result<(Arguments, Option<String>)> {
    let mut resolved = args.clone();
    if ![COMMAND, SCRIPT].contains(&tool) {
        resolved.values_mut().for_each(resolve_paths);
    }
    if resolved == args {
        return offer_name(tool, args);
    }
    offer_name(tool, resolved).or_else(|error| offer_name(tool, args).or(Err(error)))
}

/// Any test may have a `name`, which is kept from a tool that does not know that key.
fn offer_name(tool: &str, mut args: Arguments) -> Result<(Arguments, Option<String>)> {
    let check = |args: &Arguments| tools::check(tool, args.clone().into());
    let name = match check(&args) {
        Err(Error { path, cause: Cause::UnknownKey(_), .. }) if path == ["name"] => {
            args.remove("name");
            check(&args)
        }
        other => other,
    };
    Ok((args, name?))
}

fn resolve_paths(value: &mut Value) {
    match value {
        Value::Table(table) => match table.get("project") {
            Some(Value::Text(path)) if table.len() == 1 && !path.starts_with('/') => {
                *value = project(path).display().to_string().into();
            }
            _ => table.values_mut().for_each(resolve_paths),
        },
        Value::List(items) => items.iter_mut().for_each(resolve_paths),
        _ => {}
    }
}

fn arguments(table: Table) -> Arguments {
    table.rest().into_iter().map(|(key, arg)| (key, arg.into_value())).collect()
}
