//! What makes a component a test, a runner or a tool.

use std::marker::PhantomData;
use std::sync::Once;

use provebox_facets::wire::Convert;
use provebox_facets::{Arg, Frame, Result, Value};

use crate::raw::data::{CallError, Node};
use crate::raw::tool::exports::provebox::plugin::tool_api;
use crate::raw::{from_nodes, to_nodes};
use crate::{callbacks, hub, places};

/// What a test or a subtest may return: nothing, or a [`Result`].
pub trait Ending {
    /// The error, if there was one.
    fn into_result(self) -> Result;
}

impl Ending for () {
    fn into_result(self) -> Result {
        Ok(())
    }
}

impl Ending for Result {
    fn into_result(self) -> Result {
        self
    }
}

/// A test tool: something that tests in any language call by name.
///
/// ```no_run
#[doc = include_str!("../examples/tool.rs")]
/// # fn main() {}
/// ```
pub trait Tool: Sized {
    /// Whether relative paths in `std::fs` start in the scratch folder, as they do in a test.
    /// A tool that uses none starts a little faster without.
    const ENTERS_SCRATCH: bool = true;

    /// Reads the arguments of one call. This must have no effects: runners use
    /// it to check a whole file before any of it runs.
    fn new(args: Arg) -> Result<Self>;

    /// Does the work. Its assertions are reported at the caller's line.
    fn run(self) -> Result<Value>;

    /// A name for the test, which a runner uses when it is skipped or cannot run.
    fn name(&self) -> Option<String> {
        None
    }
}

/// Makes the crate a test. Takes a function that returns nothing or a [`Result`].
#[macro_export]
macro_rules! test {
    ($body:expr) => {
        const _: () = {
            struct Role;
            impl $crate::raw::test::exports::provebox::plugin::test_api::Guest for Role {
                fn run() {
                    $crate::__private::enter_scratch();
                    $crate::__private::run_test($body);
                }
            }
            $crate::__export!(test, export_test, Role);
        };
    };
}

/// Makes the crate a runner. Takes a function that is given a test file's text,
/// and returns nothing or a [`Result`]. A runner has no current folder: see [`places`].
/// It may add [`traits!`](crate::traits), [`options!`](crate::options),
/// [`recognition!`](crate::recognition) and [`isolation!`](crate::isolation).
///
/// ```no_run
#[doc = include_str!("../examples/runner.rs")]
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! runner {
    ($body:expr) => {
        const _: () = {
            struct Role;
            impl $crate::raw::runner::exports::provebox::plugin::runner_api::Guest for Role {
                fn run(source: String) {
                    $crate::__private::run_test(|| $body(&source));
                }
            }
            $crate::__export!(runner, export_runner, Role);
        };
    };
}

/// Lets a runner refuse its options before any test runs. Takes a function that is given
/// its table from `provebox.toml`, as an [`Arg`], and returns a [`Result`] of anything.
///
/// ```no_run
/// use provebox_sdk::{Arg, Result};
///
/// provebox_sdk::options!(is_strict);
///
/// fn is_strict(options: Arg) -> Result<bool> {
///     options.table(&["strict"])?.flag("strict")
/// }
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! options {
    ($check:expr) => {
        const _: () = {
            struct Role;
            impl $crate::raw::options::exports::provebox::plugin::options_api::Guest for Role {
                fn check_options(
                    options: Vec<$crate::raw::data::Node>,
                ) -> ::core::result::Result<(), $crate::raw::data::CallError> {
                    $crate::__private::check_options(options, $check)
                }
            }
            $crate::__export!(options, export_options, Role);
        };
    };
}

/// Lets a runner tell its files from TAP programs that have the same ending. Takes a function
/// that is given a file's text, and returns whether the file is this runner's.
#[macro_export]
macro_rules! recognition {
    ($recognises:expr) => {
        const _: () = {
            use $crate::raw::recognition::exports::provebox::plugin::recognition_api;
            struct Role;
            impl recognition_api::Guest for Role {
                fn recognises(source: String) -> bool {
                    $crate::__private::recognise(&source, $recognises)
                }
            }
            $crate::__export!(recognition, export_recognition, Role);
        };
    };
}

/// Lets a runner have [isolated](crate::tests::isolate) tests. Takes a function that runs one
/// of them, in a new instance. It is given the file's text, the notes about the file and those
/// about the test, and returns nothing or a [`Result`].
///
/// ```no_run
/// use provebox_sdk::tests::{self, Test};
/// use provebox_sdk::{Arg, Result, Value, command};
///
/// provebox_sdk::runner!(name_tests);
/// provebox_sdk::isolation!(run_test);
///
/// fn name_tests(source: &str) {
///     tests::isolate(Value::Null);
///     for (line, text) in (1..).zip(source.lines()) {
///         _ = Test::new(text, line).notes(text.into()).start();
///     }
/// }
///
/// fn run_test(_source: &str, _file: Value, test: Value) -> Result {
///     command(["sh", "-c", Arg::new(test).text()?]).run().map(drop)
/// }
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! isolation {
    ($body:expr) => {
        const _: () = {
            use $crate::raw::data::Node;
            struct Role;
            impl $crate::raw::isolation::exports::provebox::plugin::isolation_api::Guest for Role {
                fn run_test(source: String, file: Vec<Node>, test: Vec<Node>) {
                    let [file, test] = [file, test].map($crate::raw::from_nodes);
                    $crate::__private::run_isolated(|| $body(&source, file, test));
                }
            }
            $crate::__export!(isolation, export_isolation, Role);
        };
    };
}

/// Lets `provebox record` add tests to a runner's files. Takes a function that is given a file's
/// text and the [words](crate::Word) of a command. It returns a [`Result`] of the text to append
/// for a test of that command, which `--update` will complete.
#[macro_export]
macro_rules! drafting {
    ($draft:expr) => {
        const _: () = {
            struct Role;
            impl $crate::raw::drafting::exports::provebox::plugin::drafting_api::Guest for Role {
                fn draft(
                    source: String,
                    command: Vec<$crate::raw::data::Node>,
                ) -> ::core::result::Result<String, String> {
                    $crate::__private::draft(&source, command, $draft)
                }
            }
            $crate::__export!(drafting, export_drafting, Role);
        };
    };
}

/// Lets a test or runner start [workers](mod@crate::workers). Takes a function that is
/// given a worker's name and argument, and returns nothing or a [`Result`].
#[macro_export]
macro_rules! workers {
    ($work:expr) => {
        const _: () = {
            struct Role;
            impl $crate::raw::worker::exports::provebox::plugin::worker_api::Guest for Role {
                fn work(entry: String, argument: Vec<$crate::raw::data::Node>) {
                    $crate::__private::enter_scratch();
                    $crate::__private::run_worker(|| {
                        $work(&entry, $crate::raw::from_nodes(argument))
                    });
                }
            }
            $crate::__export!(worker, export_worker, Role);
        };
    };
}

/// Makes the crate a tool. Takes a type that implements [`Tool`].
#[macro_export]
macro_rules! tool {
    ($tool:ty) => {
        const _: () = {
            type Role = $crate::__private::ToolRole<$tool>;
            $crate::__export!(tool, export_tool, Role);
        };
    };
}

/// Exports a role. Native linkers reject a component's symbol names, so a native
/// build, as for unit tests, only keeps the role in use.
#[doc(hidden)]
#[macro_export]
macro_rules! __export {
    ($world:ident, $export:ident, $role:ident) => {
        #[cfg(target_family = "wasm")]
        $crate::raw::$world::$export!($role with_types_in $crate::raw::$world);
        let _: Option<$role> = None;
    };
}

/// Runs the body of a test or runner.
pub fn run_test<E: Ending>(body: impl FnOnce() -> E) {
    run_worker(body);
    hub::end_assertions(Frame::new(places::test_name(), 0));
    callbacks::before_exit();
}

/// Runs the body of an isolated test. The plan is the host's to make, for the whole file.
pub fn run_isolated<E: Ending>(body: impl FnOnce() -> E) {
    run_worker(body);
    callbacks::before_exit();
}

/// Has a runner check its options.
pub fn check_options<T>(
    options: Vec<Node>,
    check: impl FnOnce(Arg) -> Result<T>,
) -> Result<(), CallError> {
    check(Arg::new(from_nodes(options))).map(drop).map_err(Convert::convert)
}

/// Asks a runner whether a file is its own.
pub fn recognise(source: &str, recognises: impl FnOnce(&str) -> bool) -> bool {
    catch_panics();
    recognises(source)
}

/// Asks a runner for the text of a new test.
pub fn draft(
    source: &str,
    command: Vec<crate::raw::data::Node>,
    draft: impl FnOnce(&str, &[crate::Word]) -> Result<String>,
) -> Result<String, String> {
    catch_panics();
    let words = Arg::new(crate::raw::from_nodes(command)).list();
    let words =
        words.and_then(|words| words.iter().map(crate::Word::parse).collect::<Result<Vec<_>>>());
    words.and_then(|words| draft(source, &words)).map_err(|error| error.to_string())
}

/// Runs the body of a worker.
pub fn run_worker<E: Ending>(body: impl FnOnce() -> E) {
    catch_panics();
    match body().into_result() {
        Ok(()) => hub::run_follow_ups(),
        Err(error) => hub::abort(&error.to_string(), error.at.map(|at| *at)),
    }
}

/// Adapts a [`Tool`] to the exported interface.
pub struct ToolRole<T>(PhantomData<T>);

impl<T: Tool> ToolRole<T> {
    fn parse(args: Vec<Node>) -> Result<T> {
        static PREPARED: Once = Once::new();
        PREPARED.call_once(|| {
            catch_panics();
            if T::ENTERS_SCRATCH {
                enter_scratch();
            }
        });
        T::new(Arg::new(from_nodes(args)))
    }
}

impl<T: Tool> tool_api::Guest for ToolRole<T> {
    fn call(args: Vec<Node>) -> Result<Vec<Node>, CallError> {
        Self::parse(args).and_then(T::run).map(to_nodes).map_err(Convert::convert)
    }

    fn check(args: Vec<Node>) -> Result<Option<String>, CallError> {
        Self::parse(args).map(|tool| tool.name()).map_err(Convert::convert)
    }
}

/// Turns panics into error events.
fn catch_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let at = panic.location().map(Frame::from);
        let place = at.as_ref().map(|at| format!(" at {at}")).unwrap_or_default();
        let message = panic.payload_as_str().unwrap_or("(no message)");
        hub::abort(&format!("panicked{place}: {message}"), at);
    }));
}

/// Makes relative paths start in the scratch folder.
pub fn enter_scratch() {
    if let Err(error) = std::env::set_current_dir(places::scratch()) {
        hub::abort(&format!("cannot enter the scratch folder: {error}"), None);
    }
}
