//! `provebox:plugin/hub`

use provebox_facets::wire::Convert;
use wasmtime::Result;

use super::Tester;
use crate::limits::Limit;
use crate::runtime::bindings::facets::{Event, Frame, Totals};
use crate::runtime::bindings::hub::Host;
use crate::runtime::halt::Halt;

impl Host for Tester {
    fn send(&mut self, event: Event) -> Result<bool> {
        let mut stack = self.role.stack();
        let open = stack.send(event.convert())?;
        if stack.has_ended() { Err(Halt::Ended.into()) } else { Ok(open) }
    }

    fn push_subtest(&mut self, name: String, buffered: bool, at: Frame) -> Result<()> {
        Ok(self.role.stack().push_subtest(name, buffered, at.convert())?)
    }

    fn pop_subtest(&mut self) -> Result<bool> {
        Ok(self.role.stack().pop_subtest()?)
    }

    fn push_todo(&mut self, reason: String) -> Result<()> {
        Ok(self.role.stack().push_todo(reason)?)
    }

    fn pop_todo(&mut self) -> Result<()> {
        Ok(self.role.stack().pop_todo()?)
    }

    fn add_follow_up(&mut self, token: u32) -> Result<()> {
        Ok(self.role.stack().add_follow_up(token)?)
    }

    fn take_follow_up(&mut self) -> Result<Option<u32>> {
        Ok(self.role.stack().take_follow_up())
    }

    fn done_testing(&mut self, at: Frame) -> Result<()> {
        Ok(self.role.stack().done_testing(at.convert())?)
    }

    fn state(&mut self) -> Result<Totals> {
        Ok(self.role.stack().state().convert())
    }

    fn abort(&mut self, message: String, at: Option<Frame>) -> Result<()> {
        let at = at.convert();
        let size = provebox_facets::Event::default().at(Option::clone(&at)).size() + message.len();
        self.role.watch.limits().check(Limit::EventSize, size, "an error")?;
        Err(Halt::Failed { message, at }.into())
    }
}
