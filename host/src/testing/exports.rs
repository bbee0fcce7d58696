//! Calling what a test or a runner exports.

use std::sync::Arc;

use provebox_facets::wire::Convert;
use wasmtime::Result;
use wasmtime_wasi::I32Exit;
use wasmtime_wasi::p2::bindings::CommandIndices;

use super::instance::{Instances, Started, Tester};
use super::preview1;
use crate::engine::bindings::data::Value;
use crate::engine::bindings::{
    drafting_api, isolation_api, options_api, recognition_api, runner_api, test_api, to_nodes,
};
use crate::engine::{Linked, halt_of};
use crate::halt::Halt;
use crate::hub::Recorded;
use crate::lock::lock;
use crate::plugin::{LoadError, Plugin, Role};
use crate::process::Status;
use crate::tap::{Exit, Reader};

/// Runs the file. Only a WASI command has an exit status.
pub async fn run(instances: &Arc<Instances>) -> Result<Exit> {
    let file = &instances.session.setting.file;
    if file.handover.is_some() {
        let (linked, (mut store, instance)) = start(instances).await?;
        let exports = runner_api::GuestIndices::new(&linked).map_err(LoadError::link)?;
        exports.load(&mut store, &instance)?.call_run(&mut store, file.source()).await?;
        return Ok(Exit::Unknown);
    }

    let plugin = Plugin::file(&file.path);
    let engine = instances.launcher.engine().clone();
    if let Some(command) = preview1::Command::load(engine, plugin.clone()).await {
        return as_command(instances, async { command.run(instances).await.map(Ok) }).await;
    }
    let linked = instances.load(&plugin, Role::Test).await?;
    match (test_api::GuestIndices::new(&linked), CommandIndices::new(&linked)) {
        (Err(_), Ok(exports)) => {
            let run = async {
                let (mut store, instance) = instances.start(&linked, &plugin, Role::Test).await?;
                exports.load(&mut store, &instance)?.wasi_cli_run().call_run(&mut store).await
            };
            as_command(instances, run).await
        }
        (exports, _) => {
            let exports = exports.map_err(LoadError::link)?;
            let (linked, plugin) = instances.main.get_or_init(|| (linked, plugin));
            let (mut store, instance) = instances.start(linked, plugin, Role::Test).await?;
            let exports = exports.load(&mut store, &instance).map_err(LoadError::link)?;
            exports.call_run(&mut store).await.map(|()| Exit::Unknown)
        }
    }
}

/// Runs one isolated test. `file` and `test` are the notes that the runner attached to the file and
/// to the test when it named them.
pub async fn run_test(instances: &Arc<Instances>, file: &Value, test: &Value) -> Result<()> {
    let (linked, (mut store, instance)) = start(instances).await?;
    let exports = isolation_api::GuestIndices::new(&linked).map_err(|_| {
        Halt::misuse("its tests are isolated, but it does not export isolation-api")
    })?;
    let source = instances.session.setting.file.source();
    exports.load(&mut store, &instance)?.call_run_test(&mut store, source, file, test).await
}

/// Asks the runner whether the file is in its format. A runner that does not export
/// `recognition-api` accepts every file.
pub async fn recognises(instances: &Arc<Instances>) -> Result<bool> {
    let (linked, (mut store, instance)) = start(instances).await?;
    let Ok(exports) = recognition_api::GuestIndices::new(&linked) else { return Ok(true) };
    let source = instances.session.setting.file.source();
    exports.load(&mut store, &instance)?.call_recognises(&mut store, source).await
}

/// What the runner finds wrong with its options, if anything.
pub async fn check_options(instances: &Arc<Instances>) -> Result<Option<provebox_values::Error>> {
    let (linked, (mut store, instance)) = start(instances).await?;
    let handover = instances.session.setting.file.handover.as_ref();
    let options = handover.map(|handover| handover.runner.options.clone());
    let (Ok(exports), Some(options)) = (options_api::GuestIndices::new(&linked), options) else {
        return Ok(None);
    };
    let exports = exports.load(&mut store, &instance)?;
    Ok(exports
        .call_check_options(&mut store, &to_nodes(options))
        .await?
        .err()
        .map(Convert::convert))
}

/// A runner's answer to `provebox record`.
pub enum Drafted {
    /// The text of the new test.
    Text(String),
    /// The runner's reason for writing no test of this command.
    Refused(String),
    /// The runner does not export `drafting-api`.
    Unsupported,
}

/// Asks the runner to write a test of this command.
pub async fn draft(instances: &Arc<Instances>, command: provebox_values::Value) -> Result<Drafted> {
    let (linked, (mut store, instance)) = start(instances).await?;
    let Ok(exports) = drafting_api::GuestIndices::new(&linked) else {
        return Ok(Drafted::Unsupported);
    };
    let source = instances.session.setting.file.source();
    let exports = exports.load(&mut store, &instance)?;
    let answer = exports.call_draft(&mut store, source, &to_nodes(command)).await?;
    Ok(answer.map_or_else(Drafted::Refused, Drafted::Text))
}

/// Makes an instance of the file's runner, or else of the file itself.
async fn start(instances: &Arc<Instances>) -> Result<(Linked<Tester>, Started), Halt> {
    let file = &instances.session.setting.file;
    let runner = file.handover.as_ref().map(|handover| &handover.runner);
    let (plugin, role) = match runner {
        Some(runner) => (runner.plugin.clone(), Role::Runner),
        None => (Plugin::file(&file.path), Role::Test),
    };
    let start = async {
        if runner.is_some_and(|runner| runner.is_dropped) {
            return Err(LoadError::Dropped.into());
        }
        let linked = instances.load(&plugin, role).await?;
        instances.main.get_or_init(|| (linked.clone(), plugin.clone()));
        instances.start(&linked, &plugin, role).await.map(|started| (linked, started))
    };
    let limits = instances.session.deadlines.limits();
    start.await.map_err(|error| match (halt_of(error, limits), runner) {
        (halt @ Halt::Load(_), Some(runner)) => {
            halt.within(format!("cannot load runner `{}` from {plugin}", runner.name))
        }
        (halt, _) => halt,
    })
}

/// Runs a WASI command, and reads what it prints as TAP.
async fn as_command(
    instances: &Instances,
    run: impl Future<Output = Result<Result<(), ()>>>,
) -> Result<Exit> {
    let session = &instances.session;
    session.check_running()?;
    let hubs = Recorded::new(session.stack().take_sink());
    lock(&session.printed).tap = Some(Reader::new(hubs, *session.deadlines.limits()));
    let code = match run.await {
        Ok(result) => result.is_err().into(),
        Err(error) => error.downcast::<I32Exit>()?.0.try_into().unwrap_or(u8::MAX),
    };
    Ok(Exit::With(Status { code, ..Status::default() }))
}
