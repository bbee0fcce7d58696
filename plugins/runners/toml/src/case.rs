//! One `[[test]]` table: a call of a tool.

use provebox_sdk::sequence::frame;
use provebox_sdk::tests::Test;
use provebox_sdk::update::Objection;
use provebox_sdk::{
    Arg, Cause, Error, Event, Frame, Info, Requirements, Result, Value, hub, project, tools,
};

use crate::defaults::{Arguments, COMMAND, Defaults, SCRIPT, arguments, resumes_process};

/// The keys that are for the runner. The others are the tool's arguments.
const OWN_KEYS: [&str; 6] = ["tool", "todo", "skip", "tags", "requires", "for_each"];
/// These have `command` say in its result that a program could not start, which an error cannot,
/// and what it saw where an expectation failed.
const FOR_UPDATES: [&str; 2] = ["assert_start", "revise"];

/// A test whose arguments its tool has accepted.
pub struct Case {
    /// Its place among the file's tests, from 0.
    pub index: u32,
    /// Those of its [named files](Self::named_files) that are named elsewhere in the file too.
    pub shared_files: Vec<String>,
    /// Whether it is one of several that `for_each` has made of one `[[test]]`.
    pub is_repeated: bool,
    /// The folders that it is given a copy of.
    pub fixtures: Vec<String>,
    /// The `requires` tables of the file and of the test.
    requires: Vec<Value>,
    line: u32,
    tool: String,
    name: String,
    args: Arguments,
    todo: Option<String>,
    skip: Option<String>,
    tags: Vec<String>,
}

impl Case {
    /// `input` is the file that `for_each` has made this test for.
    pub fn check(
        test: Value,
        defaults: &Defaults,
        index: u32,
        line: u32,
        input: Option<&str>,
    ) -> Result<Self> {
        let not_a_table = |error: Error| Cause::Invalid(format!("a test {error}"));
        let mut test = Arg::new(test).open_table().map_err(not_a_table)?;
        let tool = test.text("tool")?.unwrap_or_else(|| COMMAND.into());
        let (todo, skip) = (test.text("todo")?, test.text("skip")?);
        let tags = test.read("tags", Arg::texts)?.unwrap_or_default();
        let requires = test
            .read("requires", |arg| Requirements::parse(arg.clone()).map(|_| arg.into_value()))?;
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
        let (mut args, name) = offer(&tool, args).map_err(|mut error| {
            if let (Cause::UnknownKey(known), [_]) = (&mut error.cause, error.path.as_slice()) {
                known.retain(|key| !OWN_KEYS.contains(&key.as_str()));
                known.extend(OWN_KEYS.map(String::from));
            }
            error
        })?;
        let mut name = given_name.or(name).unwrap_or_else(|| tool.clone());
        if let Some(input) =
            input.filter(|input| !name.contains(input.rsplit('/').next().unwrap_or(input)))
        {
            name = format!("{name} ({input})");
            args.extend(
                (tool == COMMAND || args.contains_key("name"))
                    .then(|| ("name".into(), (&name).into())),
            );
        }
        let own_fixture = args
            .get("fixture")
            .and_then(|path| Arg::new(path.clone()).text().map(String::from).ok());
        Ok(Self {
            index,
            shared_files: Vec::new(),
            is_repeated: input.is_some(),
            fixtures: defaults.fixture.iter().cloned().chain(own_fixture).collect(),
            requires: defaults.requires.iter().cloned().chain(requires).collect(),
            tags: [defaults.tags.clone(), tags].concat(),
            line,
            tool,
            name,
            args,
            todo,
            skip,
        })
    }

    /// All that running it takes, as the notes of an isolated test.
    pub fn to_notes(&self) -> Value {
        Value::table([
            ("index", Value::from(self.index)),
            ("shared_files", Value::list(&self.shared_files)),
            ("is_repeated", self.is_repeated.into()),
            ("fixtures", Value::list(&self.fixtures)),
            ("requires", self.requires.clone().into()),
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
            is_repeated: notes.flag("is_repeated")?,
            fixtures: notes.require("fixtures")?.texts()?,
            requires: notes.require("requires")?.list()?.into_iter().map(Arg::into_value).collect(),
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

    /// If it [is updatable](Self::is_updatable), the folder that its `tree` names.
    pub fn tree(&self) -> Option<&str> {
        let tree = self.args.get("tree").filter(|_| self.is_updatable())?;
        if let Value::Text(dir) = tree.get("dir").unwrap_or(tree) { Some(dir) } else { None }
    }

    /// Why it does not run, if it does not.
    fn reason_to_skip(&self) -> Option<String> {
        let unmet = |table: &Value| Requirements::parse(Arg::new(table.clone())).ok()?.unmet();
        self.skip.clone().or_else(|| self.requires.iter().find_map(unmet))
    }

    /// Runs it. If it fails, gives the result of `command`, or why there is none to accept.
    pub fn run(&self) -> Option<Result<Value, Objection>> {
        if let Some(reason) = self.reason_to_skip() {
            hub::send(Event::skip(&self.name, reason).at(self.at()));
        } else if let Some(reason) = &self.todo {
            hub::todo(reason, || self.attempt());
        } else if self.is_updatable() {
            match self.attempt() {
                Some(result) if result.get("ok") == Some(&true.into()) => {}
                result => return Some(result.ok_or(Objection::Unfinished)),
            }
        } else {
            let before = hub::state().failed;
            self.attempt();
            if hub::state().failed > before {
                return Some(Err(Objection::other("only a `command` test is ever rewritten")));
            }
        }
        None
    }

    /// A tool that cannot do its work fails this test, and the file goes on.
    fn attempt(&self) -> Option<Value> {
        let report = |error: &Error| {
            let why = Info::diag(error.to_string());
            hub::send(Event::assertion(false, &self.name).with_info(why).at(self.at()));
        };
        self.call().inspect_err(report).ok()
    }

    fn call(&self) -> Result<Value> {
        let call = |args: Arguments| tools::call_at(&self.tool, args.into(), self.at());
        let mut args = self.args.clone();
        args.extend(
            FOR_UPDATES
                .into_iter()
                .filter(|_| self.is_updatable())
                .map(|key| (key.into(), true.into())),
        );
        match call(args) {
            // A project may have a `command` of its own.
            Err(Error { path, cause: Cause::UnknownKey(_), .. })
                if FOR_UPDATES.iter().any(|key| path == [*key]) =>
            {
                call(self.args.clone())
            }
            result => result,
        }
    }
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
