//! `provebox:plugin/hub`

use provebox_facets::wire::Convert;
use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::facets::{Event, Frame};
use crate::engine::bindings::hub::{Flow, Host, Level};
use crate::halt::Halt;
use crate::limits::Limit;
use crate::{hub, tap};

impl Capabilities {
    /// Converts a guest's event. During a listing, an assertion or an event that ends the file
    /// stops the listing instead.
    fn admit(&self, event: Event) -> Result<provebox_facets::Event, Halt> {
        let event: provebox_facets::Event = event.convert();
        if event.assert.is_some() || event.exit_code().is_some() {
            self.session.check_running()?;
        }
        Ok(event)
    }
}

impl Host for Capabilities {
    fn send(&mut self, event: Event) -> Result<Flow> {
        let event = self.admit(event)?;
        self.session.stack().send(event)?;
        self.current_flow()
    }

    fn send_to(&mut self, hub: u64, event: Event) -> Result<Flow> {
        let event = self.admit(event)?;
        self.session.stack().send_to(hub, event)?;
        self.current_flow()
    }

    fn send_if_stopped(&mut self, events: Vec<Event>) -> Result<()> {
        Ok(self
            .session
            .stack()
            .send_if_stopped(events.into_iter().map(Convert::convert).collect())?)
    }

    fn send_tap(&mut self, name: String, stream: Vec<u8>, at: Frame) -> Result<bool> {
        self.session.check_running()?;
        let (close, children) = tap::subtest(
            name,
            &stream,
            *self.session.deadlines.limits(),
            &self.session.setting.budget,
        )?;
        let passed = !close.causes_failure();
        self.session.stack().send_subtest(close, children, at.convert())?;
        Ok(passed)
    }

    fn current_flow(&mut self) -> Result<Flow> {
        Ok(match self.session.stack().flow() {
            hub::Flow::Open => Flow::Open,
            hub::Flow::Closed => Flow::Closed,
            hub::Flow::Over => Flow::Over,
        })
    }

    fn push_subtest(&mut self, name: String, buffered: bool, at: Frame) -> Result<()> {
        self.session.check_running()?;
        Ok(self.session.stack().push_subtest(name, buffered, at.convert())?)
    }

    fn pop_subtest(&mut self) -> Result<bool> {
        self.session.workers.collect_before_end()?;
        Ok(self.session.stack().pop_subtest()?)
    }

    fn push_todo(&mut self, reason: String) -> Result<()> {
        Ok(self.session.stack().push_todo(reason)?)
    }

    fn pop_todo(&mut self) -> Result<()> {
        Ok(self.session.stack().pop_todo()?)
    }

    fn add_follow_up(&mut self, hub: u64, token: u32) -> Result<()> {
        Ok(self.session.stack().add_follow_up(hub, token)?)
    }

    fn take_follow_up(&mut self) -> Result<Option<u32>> {
        self.session.workers.collect_before_end()?;
        Ok(self.session.stack().take_follow_up())
    }

    fn done_testing(&mut self, at: Frame) -> Result<()> {
        self.session.workers.collect_before_end()?;
        if self.session.only_names_tests() && self.session.stack().levels().len() == 1 {
            return Ok(());
        }
        Ok(self.session.stack().done_testing(at.convert())?)
    }

    fn stack(&mut self) -> Result<Vec<Level>> {
        let stack = self.session.stack();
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
        Ok(self.session.stack().exit_code())
    }

    fn set_exit_code(&mut self, code: u8) -> Result<()> {
        let mut stack = self.session.stack();
        if !stack.is_test_itself() {
            return Err(Halt::misuse("only the test itself may set the exit code").into());
        }
        stack.set_exit_code(code);
        Ok(())
    }

    fn exit(&mut self) -> Result<()> {
        let halt = if self.session.is_over() {
            Halt::Ended
        } else {
            Halt::misuse("it exited before the file had ended")
        };
        Err(halt.into())
    }

    fn abort(&mut self, message: String, at: Option<Frame>) -> Result<()> {
        let at: Option<provebox_facets::Frame> = at.convert();
        let size = at.as_ref().map_or(0, provebox_facets::Frame::size) + message.len();
        self.session.deadlines.limits().check(Limit::EventSize, size, "an error")?;
        Err(Halt::Aborted { message, at: at.map(Box::new) }.into())
    }
}
