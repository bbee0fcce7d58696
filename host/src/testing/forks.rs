//! `provebox:plugin/workers`

use provebox_facets::wire::Convert;
use wasmtime::Result;

use super::answer::Answer;
use super::instance::{Instances, Tester};
use super::session::Session;
use crate::engine::bindings::data::Node;
use crate::engine::bindings::facets::Frame;
use crate::engine::bindings::worker_api;
use crate::engine::bindings::workers::{Host, Settings};
use crate::engine::{Executor, duration};
use crate::lock::lock;
use crate::plugin::Role;

impl Host for Tester {
    fn start(&mut self, entry: String, argument: Vec<Node>, at: Frame) -> Answer<u64> {
        let (starter, session) = (self.instances.clone(), &self.instances.session);
        session.check_running()?;
        session.check_value(&argument)?;
        let refuse = |why: &str| Ok(Err(why.into()));
        if !session.stack().is_test_itself() {
            return refuse("only the test itself may start a worker");
        }
        if !lock(&session.workers.settings).enabled {
            return refuse("workers are disabled");
        }
        let with_exports = |(linked, plugin): &(_, _)| {
            Some((
                worker_api::GuestIndices::new(linked).ok()?,
                Clone::clone(linked),
                Clone::clone(plugin),
            ))
        };
        let Some((exports, linked, plugin)) = starter.main.get().and_then(with_exports) else {
            return refuse("this test has no workers: it does not export worker-api");
        };

        let (title, at) = (format!("worker `{entry:.200}`"), at.convert());
        let (executor, part, place) = (Executor::new()?, title.clone(), Clone::clone(&at));
        let number = session.workers.start(title, at, move |stack, dismissed| {
            let deadlines = starter.session.deadlines.for_worker(dismissed);
            let session = Session::new(starter.session.setting.clone(), deadlines, stack);
            let own = Instances::new(starter.launcher.clone(), session.clone());
            let result = executor.run(&session.deadlines, async {
                let (mut store, instance) = own.start(&linked, &plugin, Role::Runner).await?;
                exports.load(&mut store, &instance)?.call_work(&mut store, &entry, &argument).await
            });
            own.conclude(result.map_err(|halt| halt.within(part)), place);
            session.stack().take()
        })?;
        Ok(Ok(number))
    }

    fn wait(&mut self, worker: Option<u64>) -> Result<()> {
        Ok(self.instances.session.workers.wait(worker)?)
    }

    fn cull(&mut self) -> Result<()> {
        Ok(self.instances.session.workers.cull()?)
    }

    fn pending(&mut self) -> Result<u64> {
        Ok(self.instances.session.workers.pending() as u64)
    }

    fn get_settings(&mut self) -> Result<Settings> {
        Ok(*lock(&self.instances.session.workers.settings))
    }

    fn set_settings(&mut self, settings: Settings) -> Result<()> {
        duration(settings.timeout)?;
        *lock(&self.instances.session.workers.settings) = settings;
        Ok(())
    }
}
