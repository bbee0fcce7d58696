//! `provebox:plugin/requests`

use std::ops::Range;

use wasmtime::Result;

use super::Tester;
use crate::runtime::bindings::data::Node;
use crate::runtime::bindings::requests::{self, Host};
use crate::runtime::bindings::to_nodes;
use crate::runtime::guest::lock;
use crate::runtime::halt::Halt;

/// What a runner has told the host, besides events.
#[derive(Debug, Default)]
pub struct Proposals {
    /// Whether any test that it asked about is selected, if it asked.
    pub selected: Option<bool>,
    pub edits: Vec<Edit>,
    /// Each path is relative to the test file.
    pub files: Vec<(String, Vec<u8>)>,
}

#[derive(Debug)]
pub struct Edit {
    pub bytes: Range<usize>,
    pub text: String,
}

impl Tester {
    fn accept(&mut self, size: usize, add: impl FnOnce(&mut Proposals)) -> Result<()> {
        let session = &self.role;
        if session.runner_options.get().is_none() || session.stack().caller().is_some() {
            return Err(Halt::failed("only a runner may propose an update").into());
        }
        if session.services.updating {
            let (proposals, kept) = &mut *lock(&session.proposals);
            kept.grow(size + size_of::<Edit>())?;
            add(proposals);
        }
        Ok(())
    }
}

impl Host for Tester {
    fn options(&mut self) -> Result<Vec<Node>> {
        Ok(to_nodes(self.role.runner_options.get().cloned().unwrap_or_default()))
    }

    fn is_selected(&mut self, name: String, tags: Vec<String>) -> Result<bool> {
        let session = &self.role;
        let selected = (session.services.is_selected)(&[&session.file.name, &name], &tags);
        *lock(&session.proposals).0.selected.get_or_insert(false) |= selected;
        Ok(selected && !session.file.listing)
    }

    fn is_updating(&mut self) -> Result<bool> {
        Ok(self.role.services.updating)
    }

    fn propose(&mut self, requests::Edit { start, end, text }: requests::Edit) -> Result<()> {
        let [start, end] = [start, end].map(|offset| offset.try_into().unwrap_or(usize::MAX));
        let changes_nothing = start == end && text.is_empty();
        self.accept(text.len(), |all| {
            all.edits.extend((!changes_nothing).then_some(Edit { bytes: start..end, text }))
        })
    }

    fn propose_file(&mut self, path: String, content: Vec<u8>) -> Result<()> {
        self.accept(path.len() + content.len(), |all| all.files.push((path, content)))
    }
}
