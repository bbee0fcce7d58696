//! One `[[test]]` table: a call of a tool.

use std::collections::BTreeMap;

use provebox_sdk::tests::Test;
use provebox_sdk::{
    Arg, Cause, Error, Event, Frame, Info, Result, Table, Value, hub, project, tools,
};

use crate::mistakes::frame;

const COMMAND: &str = "command";
const SCRIPT: &str = "script";
/// The keys that are for the runner. The others are the tool's arguments.
const OWN_KEYS: [&str; 4] = ["tool", "todo", "skip", "tags"];
/// Has `command` say in its result that a program could not start, which an error cannot.
const ASSERT_START: &str = "assert_start";

pub type Arguments = BTreeMap<String, Value>;

/// The keys at the top of a file that hold for each of its tests.
pub struct Defaults {
    pub is_isolated: bool,
    tags: Vec<String>,
    /// `command`, `timeout` and `env`.
    args: Arguments,
}

impl Defaults {
    /// Has the `command` tool check them, so that a mistake is reported once, at its own line.
    pub fn check(mut keys: Table) -> Result<Self> {
        let tags = keys.read("tags", Arg::texts)?.unwrap_or_default();
        let defaults = Self { is_isolated: keys.flag("isolate")?, tags, args: arguments(keys) };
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
            COMMAND if resumes_process(args) => &["timeout"],
            COMMAND => &["command", "env", "timeout"],
            SCRIPT if args.keys().any(starts_program) => &["env", "timeout"],
            _ => &[],
        };
        for (key, default) in self.args.iter().filter(|(key, _)| keys.contains(&key.as_str())) {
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
    /// Its place among the file's tests, from 0.
    pub index: u32,
    /// Those of its [named files](Self::named_files) that are named elsewhere in the file too.
    pub shared_files: Vec<String>,
    line: u32,
    tool: String,
    name: String,
    args: Arguments,
    todo: Option<String>,
    skip: Option<String>,
    tags: Vec<String>,
}

impl Case {
    pub fn check(test: Value, defaults: &Defaults, index: u32, line: u32) -> Result<Self> {
        let not_a_table = |error: Error| Cause::Invalid(format!("a test {error}"));
        let mut test = Arg::new(test).open_table().map_err(not_a_table)?;
        let tool = test.text("tool")?.unwrap_or_else(|| COMMAND.into());
        let (todo, skip) = (test.text("todo")?, test.text("skip")?);
        let tags = test.read("tags", Arg::texts)?.unwrap_or_default();
        let mut args = arguments(test);
        if defaults.is_isolated && tool == COMMAND && resumes_process(&args) {
            let why =
                "needs `args` here: with `isolate`, no program outlives the test that starts it";
            return Err(Error {
                path: vec!["process".into()],
                ..Cause::Invalid(why.into()).into()
            });
        }
        defaults.apply(&tool, &mut args);
        let given_name =
            args.get("name").and_then(|name| Arg::new(name.clone()).text().map(String::from).ok());
        let (args, name) = offer(&tool, args).map_err(|mut error| {
            if let (Cause::UnknownKey(known), [_]) = (&mut error.cause, error.path.as_slice()) {
                known.extend(OWN_KEYS.map(String::from));
            }
            error
        })?;
        let name = given_name.or(name).unwrap_or_else(|| tool.clone());
        let tags = [defaults.tags.clone(), tags].concat();
        Ok(Self { index, shared_files: Vec::new(), line, tool, name, args, todo, skip, tags })
    }

    /// All that running it takes, as the notes of an isolated test.
    pub fn to_notes(&self) -> Value {
        Value::table([
            ("index", Value::from(self.index)),
            ("shared_files", Value::list(&self.shared_files)),
            ("line", self.line.into()),
            ("tool", (&self.tool).into()),
            ("name", (&self.name).into()),
            ("args", self.args.clone().into()),
            ("todo", self.todo.as_ref().into()),
            ("skip", self.skip.as_ref().into()),
        ])
    }

    pub fn from_notes(notes: Value) -> Result<Self> {
        let mut notes = Arg::new(notes).open_table()?;
        Ok(Self {
            index: notes.require("index")?.integer(0..=u32::MAX)?,
            shared_files: notes.require("shared_files")?.texts()?,
            line: notes.require("line")?.integer(0..=u32::MAX)?,
            tool: notes.require("tool")?.text()?.into(),
            name: notes.require("name")?.text()?.into(),
            args: arguments(notes.require("args")?.open_table()?),
            todo: notes.text("todo")?,
            skip: notes.text("skip")?,
            tags: Vec::new(),
        })
    }

    pub fn test(&self) -> Test {
        Test::new(&self.name, self.line).tags(&self.tags)
    }

    pub fn at(&self) -> Frame {
        frame(self.line)
    }

    /// Whether it is a command whose failure would count.
    fn is_updatable(&self) -> bool {
        self.tool == COMMAND && self.skip.is_none() && self.todo.is_none()
    }

    pub fn args(&self) -> &Arguments {
        &self.args
    }

    /// If it [is updatable](Self::is_updatable), the path of each `{ file }` in it.
    pub fn named_files(&self) -> Vec<&str> {
        let mut paths = Vec::new();
        if self.is_updatable() {
            collect_files(&self.args, &mut paths);
        }
        paths
    }

    /// Runs it. If it [is updatable](Self::is_updatable), gives the tool's result.
    pub fn run(&self) -> Option<Result<Value>> {
        if let Some(reason) = &self.skip {
            hub::send(Event::skip(&self.name, reason).at(self.at()));
            return None;
        }
        let result = match &self.todo {
            Some(reason) => hub::todo(reason, || self.attempt()),
            None => self.attempt(),
        };
        self.is_updatable().then_some(result)
    }

    /// A tool that cannot do its work fails this test, and the file goes on.
    fn attempt(&self) -> Result<Value> {
        self.call().inspect_err(|error| {
            let why = Info::diag(error.to_string());
            hub::send(Event::assertion(false, &self.name).with_info(why).at(self.at()));
        })
    }

    fn call(&self) -> Result<Value> {
        let call = |args: Arguments| tools::call_at(&self.tool, args.into(), self.at());
        let mut args = self.args.clone();
        args.extend(self.is_updatable().then(|| (ASSERT_START.into(), true.into())));
        match call(args) {
            // A project may have a `command` of its own.
            Err(Error { path, cause: Cause::UnknownKey(_), .. }) if path == [ASSERT_START] => {
                call(self.args.clone())
            }
            result => result,
        }
    }
}

/// Whether a command goes on with a program that an earlier test left in the background.
fn resumes_process(args: &Arguments) -> bool {
    args.contains_key("process") && !args.contains_key("args")
}

fn collect_files<'a>(table: &'a Arguments, paths: &mut Vec<&'a str>) {
    for (key, value) in table {
        match value {
            Value::Text(path) if key == "file" => paths.push(path),
            Value::Table(inner) => collect_files(inner, paths),
            Value::List(steps) => steps.iter().for_each(|step| {
                if let Value::Table(step) = step {
                    collect_files(step, paths);
                }
            }),
            _ => {}
        }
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
