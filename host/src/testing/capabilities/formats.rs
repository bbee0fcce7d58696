//! `provebox:plugin/formats`

use std::sync::atomic::Ordering::Relaxed;

use provebox_facets::Events;
use provebox_text::suggest;
use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::formats::Host;
use crate::limits::Limit;
use crate::lock::lock;
use crate::testing::session::Session;

impl Host for Capabilities {
    fn current(&mut self) -> Result<String> {
        Ok(lock(&self.session.setting.services.formats.current).clone())
    }

    fn known(&mut self) -> Result<Vec<String>> {
        Ok(self.session.setting.services.formats.known.clone())
    }

    fn render(&mut self, name: String, events: String) -> Result<Result<Vec<u8>, String>> {
        let Session { setting, deadlines, .. } = &*self.session;
        self.session.check_running()?;
        let events = Events::from_json(&events, deadlines.limits().most(Limit::Nesting));
        let render = |events: Events| match &setting.services.formats.render {
            Some(render) => deadlines.exempt(|| render(&name, events.to_vec())),
            None => Err("no formatter can be used here".into()),
        };
        Ok(events.map_err(|error| error.to_string()).and_then(render))
    }

    fn choose(&mut self, name: String) -> Result<Result<bool, String>> {
        let formats = &self.session.setting.services.formats;
        let Some(name) = formats.known.iter().find(|known| known.eq_ignore_ascii_case(&name))
        else {
            return Ok(Err(format!(
                "there is no formatter `{name:.100}`; {}",
                suggest(&name, &formats.known)
            )));
        };
        if self.session.stack().has_spoken() || self.session.chose_format.swap(true, Relaxed) {
            return Ok(Err("a formatter can be chosen once, before the first event".into()));
        }
        if let Some(switch) = &formats.switch {
            switch(name);
            lock(&formats.current).clone_from(name);
        }
        Ok(Ok(formats.switch.is_some()))
    }
}
