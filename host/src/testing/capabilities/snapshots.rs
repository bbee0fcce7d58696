//! `provebox:plugin/snapshots`

use std::path::Path;

use wasmtime::Result;

use super::Capabilities;
use crate::engine::bindings::snapshots::{self, Entry, Host, Kind};
use crate::folder::{self, Fault, Item};
use crate::halt::Halt;
use crate::limits::Limit;
use crate::testing::answer::{Answer, answer};
use crate::testing::proposals::{Proposals, Replacement};
use crate::testing::session::Setting;

/// A halt ends the file, and any other fault goes to the guest.
fn split<T>(result: Result<T, Fault<Halt>>) -> Answer<T> {
    match result {
        Err(Fault::Stopped(halt)) => Err(halt.into()),
        other => answer(other),
    }
}

impl Host for Capabilities {
    fn redactions(&mut self) -> Result<Vec<(String, String)>> {
        Ok(self.session.setting.services.redactions.clone())
    }

    fn entries(&mut self, path: String) -> Answer<Vec<Entry>> {
        let Setting { sandbox, budget, .. } = &self.session.setting;
        let (mut entries, mut kept) = (Vec::new(), budget.charge());
        let add = |path: &Path, item: &Item| {
            self.session.deadlines.check()?;
            let entry = describe(path, item);
            let target = if let Kind::Link(target) = &entry.kind { target.len() } else { 0 };
            kept.grow(size_of::<Entry>() + entry.path.len() + target).map_err(Halt::from)?;
            entries.push(entry);
            Ok(())
        };
        let listed = sandbox.open_folder(path.as_ref()).map_err(Fault::Unopened);
        Ok(split(listed.and_then(|root| folder::walk(&root, add)))?.map(|()| entries))
    }

    fn copy(&mut self, source: String, target: String) -> Answer<()> {
        let (sandbox, deadlines) = (&self.session.setting.sandbox, &self.session.deadlines);
        let source = Path::new(&source);
        if sandbox
            .resolve(source)
            .is_some_and(|source| sandbox.scratch().join(&target).starts_with(source))
        {
            return Ok(Err("it would be copied into itself".into()));
        }
        let mut total = 0_usize;
        let admit = |bytes: u64| {
            deadlines.check_waiting()?;
            total = total.saturating_add(bytes.try_into().unwrap_or(usize::MAX));
            Ok(deadlines.limits().check(Limit::Disk, total, "the fixture")?)
        };
        let copy = || {
            let [source, scratch] = [source, sandbox.scratch()].map(|it| sandbox.open_folder(it));
            let (source, scratch) =
                (source.map_err(Fault::Unopened)?, scratch.map_err(Fault::Unopened)?);
            folder::copy(&source, &scratch, target.as_ref(), admit)
        };
        split(deadlines.exempt(copy))
    }

    fn propose_tree(
        &mut self,
        folder: String,
        changes: Vec<(String, snapshots::Replacement)>,
    ) -> Result<()> {
        let replacement = |given| match given {
            snapshots::Replacement::Nothing => Replacement::Nothing,
            snapshots::Replacement::Folder => Replacement::Folder,
            snapshots::Replacement::File(content) => Replacement::File(content),
            snapshots::Replacement::Executable(content) => Replacement::Executable(content),
            snapshots::Replacement::Link(target) => Replacement::Link(target),
        };
        let changes = changes.into_iter().map(|(path, given)| (path, replacement(given))).collect();
        self.accept(Proposals { trees: vec![(folder, changes)], ..Proposals::default() })
    }
}

fn describe(path: &Path, item: &Item) -> Entry {
    let kind = match item {
        _ if path.to_str().is_none() => Kind::Other("something whose name is not UTF-8".into()),
        Item::Folder { .. } => Kind::Folder,
        Item::File { mode, .. } if mode & 0o100 != 0 => Kind::Executable,
        Item::File { .. } => Kind::File,
        Item::Link(target) => Kind::Link(target.to_string_lossy().into()),
        Item::Other(what) => Kind::Other((*what).into()),
    };
    Entry { path: path.to_string_lossy().into(), kind }
}
