//! `provebox:plugin/requests`

use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::data::Node;
use crate::engine::bindings::requests::{self, Host};
use crate::engine::bindings::to_nodes;
use crate::halt::Halt;
use crate::lock::lock;
use crate::testing::proposals::Proposals;
use crate::testing::session::{Handover, Setting};

impl Capabilities {
    /// `None` unless a runner runs the file.
    fn handover(&self) -> Option<&Handover> {
        self.session.setting.file.handover.as_ref()
    }

    pub(super) fn accept(&mut self, new: Proposals) -> Result<()> {
        if self.handover().is_none() || self.session.stack().caller().is_some() {
            return Err(Halt::misuse("only a runner may propose an update").into());
        }
        if self.session.setting.services.updating {
            self.session.keep(new.size())?;
            lock(&self.session.proposals).append(new);
        }
        Ok(())
    }
}

impl Host for Capabilities {
    fn options(&mut self) -> Result<Vec<Node>> {
        Ok(to_nodes(self.handover().map(|it| it.runner.options.clone()).unwrap_or_default()))
    }

    fn file_bytes(&mut self) -> Result<Vec<u8>> {
        let refusal = || Halt::misuse("only a runner is given the bytes of its file");
        Ok(self.handover().ok_or_else(refusal)?.bytes.clone())
    }

    fn is_assigned(&mut self) -> Result<bool> {
        Ok(self.handover().is_some_and(|handover| handover.is_assigned))
    }

    fn is_selected(&mut self, name: String, tags: Vec<String>) -> Result<bool> {
        let Setting { services, file, is_listing, .. } = &self.session.setting;
        let is_selected = services.selection.includes(&[&file.name, &name], &tags);
        lock(&self.session.roster).answers.insert(is_selected);
        Ok(is_selected && !is_listing)
    }

    fn is_updating(&mut self) -> Result<bool> {
        Ok(self.session.setting.services.updating)
    }

    fn propose(&mut self, requests::Edit { start, end, text }: requests::Edit) -> Result<()> {
        let [start, end] = [start, end].map(|offset| offset.try_into().unwrap_or(usize::MAX));
        let changes_nothing = start == end && text.is_empty();
        let edits = if changes_nothing { Vec::new() } else { vec![(start..end, text)] };
        self.accept(Proposals { edits, ..Proposals::default() })
    }

    fn propose_file(&mut self, path: String, content: Vec<u8>) -> Result<()> {
        self.accept(Proposals { files: vec![(path, Some(content))], ..Proposals::default() })
    }

    fn propose_removal(&mut self, path: String) -> Result<()> {
        self.accept(Proposals { files: vec![(path, None)], ..Proposals::default() })
    }
}
