//! `provebox:plugin/hub`

use provebox_facets::wire::Convert;
use wasmtime::Result;

use super::Tester;
use crate::limits::Limit;
use crate::runtime::bindings::facets::{Event, Frame};
use crate::runtime::bindings::hub::{Flow, Host, Level};
use crate::runtime::halt::Halt;
use crate::{hub, tap};

impl Host for Tester {
    fn send(&mut self, event: Event) -> Result<Flow> {
        self.role.stack().send(event.convert())?;
        self.current_flow()
    }

    fn send_to(&mut self, hub: u64, event: Event) -> Result<Flow> {
        self.role.stack().send_to(hub, event.convert())?;
        self.current_flow()
    }

    fn send_if_stopped(&mut self, events: Vec<Event>) -> Result<()> {
        Ok(self.role.stack().send_if_stopped(events.into_iter().map(Convert::convert).collect())?)
    }

    fn send_tap(&mut self, name: String, stream: Vec<u8>, at: Frame) -> Result<bool> {
        let (close, children) =
            tap::subtest(name, &stream, *self.role.watch.limits(), &self.role.budget)?;
        let passed = !close.causes_failure();
        self.role.stack().send_subtest(close, children, at.convert())?;
        Ok(passed)
    }

    fn current_flow(&mut self) -> Result<Flow> {
        Ok(match self.role.stack().flow() {
            hub::Flow::Open => Flow::Open,
            hub::Flow::Closed => Flow::Closed,
            hub::Flow::Over => Flow::Over,
        })
    }

    fn push_subtest(&mut self, name: String, buffered: bool, at: Frame) -> Result<()> {
        Ok(self.role.stack().push_subtest(name, buffered, at.convert())?)
    }

    fn pop_subtest(&mut self) -> Result<bool> {
        self.role.collect_workers_before_end()?;
        Ok(self.role.stack().pop_subtest()?)
    }

    fn push_todo(&mut self, reason: String) -> Result<()> {
        Ok(self.role.stack().push_todo(reason)?)
    }

    fn pop_todo(&mut self) -> Result<()> {
        Ok(self.role.stack().pop_todo()?)
    }

    fn add_follow_up(&mut self, hub: u64, token: u32) -> Result<()> {
        Ok(self.role.stack().add_follow_up(hub, token)?)
    }

    fn take_follow_up(&mut self) -> Result<Option<u32>> {
        self.role.collect_workers_before_end()?;
        Ok(self.role.stack().take_follow_up())
    }

    fn done_testing(&mut self, at: Frame) -> Result<()> {
        self.role.collect_workers_before_end()?;
        Ok(self.role.stack().done_testing(at.convert())?)
    }

    fn stack(&mut self) -> Result<Vec<Level>> {
        let stack = self.role.stack();
        let levels = stack.levels().iter().map(|level| Level {
            id: level.id,
            totals: level.totals().convert(),
            nested: level.nested,
            buffered: level.is_buffered(),
            done: level.done,
            skip_reason: level.score().skip_reason().map(String::from),
            bailed_out: level.score().bailed_out.clone(),
            uuid: level.uuid.clone(),
        });
        Ok(levels.collect())
    }

    fn exit_code(&mut self) -> Result<u8> {
        Ok(self.role.stack().exit_code())
    }

    fn set_exit_code(&mut self, code: u8) -> Result<()> {
        let mut stack = self.role.stack();
        if stack.caller().is_some() || stack.is_worker() {
            return Err(Halt::failed("only the test itself may set the exit code").into());
        }
        stack.set_exit_code(code);
        Ok(())
    }

    fn exit(&mut self) -> Result<()> {
        let halt = if self.role.is_over() {
            Halt::Ended
        } else {
            Halt::failed("it exited before the file had ended")
        };
        Err(halt.into())
    }

    fn abort(&mut self, message: String, at: Option<Frame>) -> Result<()> {
        let at: Option<provebox_facets::Frame> = at.convert();
        let size = at.as_ref().map_or(0, provebox_facets::Frame::size) + message.len();
        self.role.watch.limits().check(Limit::EventSize, size, "an error")?;
        Err(Halt::Failed { message, at }.into())
    }
}
