//! Comparing the files that the commands have left with `NAME.out`.
//!
//! As under trycmd, further files and modes do not count.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use provebox_sdk::places::{self, Entry, Kind};
use provebox_sdk::requests::{self, Replacement};
use provebox_sdk::sequence::{Step, Verdict, frame};
use provebox_sdk::update::{Objection, Symptoms};
use provebox_sdk::{Error, Info, Result, diff};

use crate::case::{Case, file_name, sibling};
use crate::folders::KEEP;
use crate::pattern::{self, Mismatch};
use crate::run::Context;
use crate::update::{Revision, like_old};

/// The folder of expected files.
pub struct Tree(PathBuf);

/// Why an entry is not as expected, and what would have to take its place.
type Difference = (Vec<Info>, Option<Replacement>);

impl Tree {
    pub fn of(case: &Case) -> Option<Self> {
        (!case.commands.is_empty() && case.folders.is_copy()).then(|| sibling("out"))?.map(Self)
    }

    pub fn step(&self) -> Step {
        Step::new(&file_name(&self.0), frame(0))
    }

    pub fn compare(&self, context: &Context) -> Result<Verdict<Revision>> {
        let root = context.folders.root.as_ref().unwrap_or(&context.folders.cwd);
        let (expected, actual) = (entries(&self.0)?, entries(root)?);
        let (mut why, mut changes, mut symptoms) = (Vec::new(), Vec::new(), Symptoms::default());
        for (name, kind) in &expected {
            let path = Path::new(name);
            if path.ends_with(KEEP) {
                let folder = path.parent().and_then(Path::to_str).filter(|it| !it.is_empty());
                let goes = folder.is_some_and(|it| !matches!(actual.get(it), Some(Kind::Folder)));
                changes.extend(goes.then(|| (name.clone(), Replacement::Nothing)));
                continue;
            }
            let sides = [(self.0.join(path), Some(kind)), (root.join(path), actual.get(name))];
            let Some((infos, replacement)) = differ(name, sides, context)? else { continue };
            why.extend(infos);
            match &replacement {
                Some(Replacement::File(it) | Replacement::Executable(it)) => _ = symptoms.file(it),
                Some(_) => {}
                None => _ = symptoms.object(Objection::other(format!("{name} cannot be stored"))),
            }
            changes.extend(replacement.map(|it| (name.clone(), it)));
        }

        if why.is_empty() {
            requests::propose_tree(&file_name(&self.0), &[]);
            return Ok(Verdict::Pass);
        }
        let revision = symptoms.check().map(|()| Revision::Tree(file_name(&self.0), changes));
        Ok(Verdict::Fail { why, revision })
    }
}

fn entries(folder: &Path) -> Result<BTreeMap<String, Kind>> {
    let all = places::entries(folder);
    let all =
        all.map_err(|why| Error::failed(format!("cannot read {}: {why}", folder.display())))?;
    Ok(all.into_iter().map(|Entry { path, kind }| (path, kind)).collect())
}

/// `sides` are the expected entry and the actual one.
fn differ(
    name: &str,
    [(old_path, old), (new_path, new)]: [(PathBuf, Option<&Kind>); 2],
    context: &Context,
) -> Result<Option<Difference>> {
    let read = |path: &Path| {
        places::read(path).map_err(|error| Error::failed(format!("cannot read {name}: {error}")))
    };
    let file = |content| match old {
        Some(Kind::Executable) => Replacement::Executable(content),
        _ => Replacement::File(content),
    };
    let [wanted, found] = [old, new].map(describe);
    if wanted != found {
        let replacement = match new {
            None => Some(Replacement::Nothing),
            Some(Kind::Folder) => Some(Replacement::Folder),
            Some(Kind::Link(target)) => Some(Replacement::Link(target.clone())),
            Some(Kind::File | Kind::Executable) => {
                let revised = pattern::compare(&[], &read(&new_path)?, &context.placeholders)?;
                Some(file(revised.map(|it| it.revised).unwrap_or_default()))
            }
            Some(Kind::Other(_)) => None,
        };
        let why = Info::diag(format!("{name}: expected {wanted}, got {found}"));
        return Ok(Some((vec![why], replacement)));
    }
    if !matches!(old, Some(Kind::File | Kind::Executable)) {
        return Ok(None);
    }
    let saved = read(&old_path)?;
    let mismatch = pattern::compare(&saved, &read(&new_path)?, &context.placeholders)?;
    Ok(mismatch.map(|Mismatch { expected, revised }| {
        let why = vec![Info::diag(format!("{name} differs")), diff::between(&expected, &revised)];
        (why, Some(file(like_old(revised, &saved))))
    }))
}

fn describe(kind: Option<&Kind>) -> String {
    match kind {
        None => "nothing".into(),
        Some(Kind::Folder) => "a folder".into(),
        Some(Kind::File | Kind::Executable) => "a file".into(),
        Some(Kind::Link(target)) => format!("a link to {target}"),
        Some(Kind::Other(what)) => what.clone(),
    }
}
