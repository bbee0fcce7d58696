//! The `script` tool: Perl's Test::Script, for scripts in any language.
//!
//! One key names the function and holds its first argument; the others are its
//! options. They are described in `docs/toml.md`.

mod interpreter;
mod output;
mod run;

use provebox_sdk::{Arg, Event, Info, Result, Tool, Value, hub};

use output::OutputCheck;
use run::{Run, Verb};

provebox_sdk::tool!(Script);

const OPTIONS: &[&str] = &[
    "name",
    "exit",
    "signal",
    "interpreter_options",
    "stdin",
    "stdout",
    "stderr",
    "timeout",
    "env",
    "chdir",
];

/// What is tested. Each kind remembers its own latest output.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Script,
    Program,
}

impl Kind {
    fn word(self) -> &'static str {
        if self == Self::Script { "script" } else { "program" }
    }
}

#[derive(Clone, Copy)]
enum Function {
    Run(Verb),
    /// The index of the stream, whether the check is by regex, and whether it is negated.
    Output(usize, bool, bool),
}

fn functions() -> Vec<(String, Kind, Function)> {
    let runs = [("runs", Verb::Runs), ("fails", Verb::Fails)]
        .map(|(name, verb)| (name.to_owned(), Function::Run(verb)));
    let checks = [
        ("is", false, false),
        ("isnt", false, true),
        ("like", true, false),
        ("unlike", true, true),
    ];
    let outputs = ["stdout", "stderr"].into_iter().enumerate().flat_map(|(index, stream)| {
        checks.map(|(check, regex, negated)| {
            (format!("{stream}_{check}"), Function::Output(index, regex, negated))
        })
    });
    let both = runs.into_iter().chain(outputs).flat_map(|(name, function)| {
        [Kind::Script, Kind::Program]
            .map(|kind| (format!("{}_{name}", kind.word()), kind, function))
    });
    both.chain([("script_compiles".into(), Kind::Script, Function::Run(Verb::Compiles))]).collect()
}

struct Script {
    name: String,
    task: Task,
}

enum Task {
    Run(Box<Run>),
    Output(OutputCheck),
}

impl Tool for Script {
    fn new(args: Arg) -> Result<Self> {
        let functions = functions();
        let keys: Vec<_> =
            functions.iter().map(|(key, ..)| key.as_str()).chain(OPTIONS.iter().copied()).collect();
        let mut args = args.table(&keys)?;
        let given = functions
            .iter()
            .find_map(|(key, kind, function)| Some((key, *kind, *function, args.take(key)?)));
        let (key, kind, function, subject) =
            given.ok_or_else(|| args.invalid("name a check, such as `script_runs`"))?;

        let (task, default_name) = match function {
            Function::Run(verb) => Run::parse(kind, verb, subject, &mut args)
                .map(|run| (run.name(), run))
                .map(|(name, run)| (Task::Run(run.into()), name))?,
            Function::Output(stream, regex, negated) => {
                let check = OutputCheck::parse(kind, stream, regex, negated, &subject)?;
                (Task::Output(check), key.replace('_', " "))
            }
        };
        let name = args.text("name")?.unwrap_or(default_name);
        match args.rest().into_iter().find(|(_, arg)| *arg.value() != Value::Null) {
            Some((_, unused)) => Err(unused.invalid(format!("does not go with `{key}`"))),
            None => Ok(Self { name, task }),
        }
    }

    fn name(&self) -> Option<String> {
        Some(self.name.clone())
    }

    fn run(self) -> Result<Value> {
        let (complaint, [stdout, stderr]): (Vec<Info>, _) = match self.task {
            Task::Run(run) => run.run()?,
            Task::Output(check) => (check.run()?, Default::default()),
        };
        let pass = complaint.is_empty();
        hub::send(Event { info: complaint, ..Event::assertion(pass, self.name) });
        Ok(Value::table([
            ("ok", Value::from(pass)),
            ("stdout", stdout.into()),
            ("stderr", stderr.into()),
        ]))
    }
}
