//! `provebox:plugin/formats`

use std::sync::atomic::Ordering::Relaxed;

use provebox_facets::Events;
use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::formats::Host;
use crate::limits::Limit;
use crate::lock::lock;
use crate::testing::answer::{Answer, answer};
use crate::testing::services::FormatError;
use crate::testing::session::Session;

impl Host for Capabilities {
    fn current(&mut self) -> Result<String> {
        Ok(lock(&self.session.setting.services.formats.current).clone())
    }

    fn known(&mut self) -> Result<Vec<String>> {
        Ok(self.session.setting.services.formats.known.clone())
    }

    fn render(&mut self, name: String, events: String) -> Answer<Vec<u8>> {
        let Session { setting, deadlines, .. } = &*self.session;
        self.session.check_running()?;
        let events = Events::from_json(&events, deadlines.limits().most(Limit::Nesting));
        let render = |events: Events| match &setting.services.formats.render {
            Some(render) => deadlines.exempt(|| render(&name, events.to_vec())),
            None => Err(FormatError::Unavailable),
        };
        answer(events.map_err(FormatError::from).and_then(render))
    }

    fn choose(&mut self, name: String) -> Answer<bool> {
        let formats = &self.session.setting.services.formats;
        let Some(name) = formats.known.iter().find(|known| known.eq_ignore_ascii_case(&name))
        else {
            return answer(Err(FormatError::Unknown(name, formats.known.clone())));
        };
        if self.session.stack().has_spoken() || self.session.chose_format.swap(true, Relaxed) {
            return answer(Err(FormatError::TooLate));
        }
        if let Some(switch) = &formats.switch {
            switch(name);
            lock(&formats.current).clone_from(name);
        }
        Ok(Ok(formats.switch.is_some()))
    }
}
