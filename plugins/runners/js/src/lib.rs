//! The JavaScript engine: QuickJS, as a runner and as the host of runners, tools and formatters.
//!
//! The API that scripts import is JavaScript too, in `guest-sdk/js`. This crate
//! loads modules, and gives that API the host's functions.

mod convert;
mod digest;
mod engine;
mod formatter;
mod jobs;
mod modules;
mod named_tests;
mod natives;
mod resolver;
mod runner;
mod stack;

use provebox_sdk::raw::engine::exports::provebox::plugin::script_api;
use provebox_sdk::raw::modules::exports::provebox::plugin::modules_api;
use provebox_sdk::{Arg, Error, Result, Tool, Value, places};

use convert::Data;
use formatter::Script;
use modules::{Covered, GIVEN};

provebox_sdk::runner!(run);
provebox_sdk::traits! {
    endings = [".test.js", ".test.mjs"],
    script_endings = [".test.ts", ".test.mts"],
}
provebox_sdk::options!(runner::check_options);
provebox_sdk::workers!(work);
provebox_sdk::tool!(Call);
provebox_sdk::formatter!(Script);
const _: () = {
    provebox_sdk::__export!(engine, export_engine, Engine);
};
const _: () = {
    provebox_sdk::__export!(modules, export_modules, Engine);
};

fn run(source: &str) -> Result {
    if runner::module().is_some() {
        return runner::run(source);
    }
    let name = places::test_name();
    GIVEN.with_borrow_mut(|given| given.main = (name.clone(), source.into()));
    named_tests::announce(source);
    engine::call("roles.js", "runTest", [name.into()]).map(drop)
}

fn work(entry: &str, argument: Value) -> Result {
    let module = runner::module().unwrap_or_else(places::test_name);
    engine::call("roles.js", "runWorker", [module.into(), entry.into(), argument]).map(drop)
}

struct Engine;

impl script_api::Guest for Engine {
    fn load(role: String, path: String, source: String) -> Result<(), String> {
        let is_formatter = role == "formatter";
        let (module, name) = match is_formatter {
            true => ("formatter.js", path),
            false => ("roles.js", resolver::name_of(path.as_ref())),
        };
        if role == "runner" {
            runner::set_module(&name, &source);
        }
        GIVEN.with_borrow_mut(|given| {
            (given.main, given.is_formatter) = ((name.clone(), source), is_formatter)
        });
        engine::call(module, "load", [name.into(), role.into()])
            .map(drop)
            .map_err(|error| engine::with_place(&error))
    }
}

impl modules_api::Guest for Engine {
    fn add_module(path: String, source: String, imports: Vec<(String, String)>) {
        let module = Covered { source, imports: imports.into_iter().collect() };
        GIVEN.with_borrow_mut(|given| given.modules.insert(path, module));
    }
}

/// One call of the script, as a tool.
struct Call {
    args: Value,
    name: Option<String>,
}

impl Tool for Call {
    const ENTERS_SCRATCH: bool = false;

    fn new(args: Arg) -> Result<Self> {
        let args = args.into_value();
        let Data(name) = engine::call("roles.js", "checkTool", [args.clone()])?;
        Ok(Self { args, name: Arg::new(name).text().ok().map(String::from) })
    }

    fn name(&self) -> Option<String> {
        self.name.clone()
    }

    fn run(self) -> Result<Value> {
        match engine::call("roles.js", "callTool", [self.args]) {
            Ok(Data(result)) => Ok(result),
            Err(error) => Err(Error::failed(engine::with_place(&error))),
        }
    }
}
