//! Comparing a folder that a program has left with an expected one.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use provebox_sdk::places::{self, Kind};
use provebox_sdk::snapshot::{Dialect, Mismatch, Output, Placeholders, Snapshot};
use provebox_sdk::{Arg, Error, Info, Result, Value, diff};

use crate::matcher::Finding;

/// The most paths listed of each kind of difference, and the most files whose diff is shown.
const MOST_PATHS: usize = 50;
const MOST_DIFFS: usize = 10;
/// `HOME` and `TMPDIR`.
const PRIVATE: [&str; 2] = [".home", ".tmp"];

pub struct Tree {
    /// The expected folder, relative to the test file.
    dir: String,
    /// The folder to compare, relative to the scratch folder.
    path: String,
    allows_extra: bool,
}

/// A folder, and what it holds.
struct Side {
    root: PathBuf,
    entries: BTreeMap<String, Kind>,
}

#[derive(Default)]
struct Differences {
    missing: Vec<String>,
    extra: Vec<String>,
    different: Vec<String>,
    diffs: Vec<Info>,
    /// What would make the expected folder match, as the TOML runner reads it.
    changes: Vec<Value>,
}

impl Tree {
    pub fn parse(arg: Arg) -> Result<Self> {
        let dir = |arg: Arg| match arg.text()? {
            "" => Err(arg.invalid("must not be empty")),
            dir => Ok(dir.to_owned()),
        };
        let Value::Table(_) = arg.value() else {
            return Ok(Self { dir: dir(arg)?, path: String::new(), allows_extra: false });
        };
        let mut table = arg.table(&["dir", "path", "extra"])?;
        let path = table.read("path", |arg| {
            let is_inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
            let path = arg.text()?;
            let why = "must be a relative path inside the scratch folder";
            Path::new(path).components().all(is_inside).then(|| path.into()).ok_or(arg.invalid(why))
        })?;
        let (path, allows_extra) = (path.unwrap_or_default(), table.flag("extra")?);
        Ok(Self { dir: dir(table.require("dir")?)?, path, allows_extra })
    }

    pub fn check(&self, placeholders: &Placeholders) -> Result<Option<Finding>> {
        let got = match Side::read(places::scratch().join(&self.path)) {
            Ok(got) => got,
            Err(why) => {
                return Ok(Some(
                    Info::diag(format!("cannot read the folder {}: {why}", self.path)).into(),
                ));
            }
        };
        let root = places::beside_test(&self.dir);
        let (expected, unreadable) = match Side::read(root.clone()) {
            Ok(expected) => (expected, None),
            Err(why) => (Side { root, entries: BTreeMap::new() }, Some(why)),
        };

        let mut found = Differences::default();
        for (path, kind) in &expected.entries {
            if got.entries.contains_key(path) {
                found.compare(path, (&expected, &got), placeholders)?;
            } else {
                found.missing.push(shown(path, kind));
                found.change(path, "nothing", Value::Null);
            }
        }
        let counts_extra = !self.allows_extra || unreadable.is_some();
        for (path, kind) in got.entries.iter().filter(|_| counts_extra) {
            let is_private =
                got.is_scratch() && PRIVATE.iter().any(|it| Path::new(path).starts_with(it));
            // Git keeps no empty folder, so an expected tree cannot be relied on to have one.
            if !expected.entries.contains_key(path) && !matches!(kind, Kind::Folder) && !is_private
            {
                found.extra.push(shown(path, kind));
                found.accept(path, &got, None, placeholders)?;
            }
        }
        if let Some(why) = unreadable {
            found.change("", "folder", Value::Null);
            let complaint =
                vec![Info::diag(format!("cannot read the expected folder {}: {why}", self.dir))];
            return Ok(Some(Finding { complaint, ..self.finding(found) }));
        }
        Ok((!found.changes.is_empty()).then(|| self.finding(found)))
    }

    fn finding(&self, found: Differences) -> Finding {
        let Differences { missing, extra, different, diffs, changes } = found;
        let mut summary = vec![format!("it differs from {}", self.dir)];
        for (title, paths) in [("missing", missing), ("extra", extra), ("different", different)] {
            summary.extend(paths.iter().take(MOST_PATHS).map(|path| format!("{title}: {path}")));
            let more = paths.len().saturating_sub(MOST_PATHS);
            summary.extend((more > 0).then(|| format!("{title}: {more} more")));
        }
        let complaint = [Info::diag(summary.join("\n"))].into_iter().chain(diffs).collect();
        let seen = Value::table([("dir", Value::from(&self.dir)), ("changes", changes.into())]);
        Finding { complaint, failing: Vec::new(), seen }
    }
}

impl Side {
    fn read(root: PathBuf) -> Result<Self, String> {
        let entries = places::entries(&root)?.into_iter().map(|entry| (entry.path, entry.kind));
        Ok(Self { entries: entries.collect(), root })
    }

    fn is_scratch(&self) -> bool {
        self.root == places::scratch()
    }

    /// A file's bytes, or a link's target.
    fn content(&self, path: &str) -> Result<Vec<u8>> {
        match &self.entries[path] {
            Kind::Link(target) => Ok(target.clone().into()),
            Kind::File | Kind::Executable => places::read(&self.root.join(path))
                .map_err(|error| Error::failed(format!("cannot read {path}: {}", error.kind()))),
            Kind::Folder | Kind::Other(_) => Ok(Vec::new()),
        }
    }
}

impl Differences {
    fn compare(
        &mut self,
        path: &str,
        (expected, got): (&Side, &Side),
        placeholders: &Placeholders,
    ) -> Result {
        let kinds = [&expected.entries[path], &got.entries[path]];
        let [wanted, found] = kinds.map(describe);
        let is_comparable = match kinds {
            [Kind::File | Kind::Executable, Kind::File | Kind::Executable] => true,
            [Kind::Other(_), _] => false,
            _ => wanted == found,
        };
        if !is_comparable {
            self.different.push(format!("{path} is {found}, not {wanted}"));
            return self.accept(path, got, None, placeholders);
        }

        let old = expected.content(path)?;
        let mismatch = compare_content(&old, &got.content(path)?, placeholders)?;
        if wanted != found {
            self.different.push(format!("{path} is {found}, not {wanted}"));
        } else if mismatch.is_some() {
            self.different.push(path.into());
        } else {
            return Ok(());
        }
        let Mismatch { revised, complaint } =
            mismatch.unwrap_or(Mismatch { revised: old, complaint: Vec::new() });
        if !complaint.is_empty() && self.different.len() <= MOST_DIFFS {
            self.diffs.push(Info::diag(format!("{path}:")));
            self.diffs.extend(complaint);
        }
        self.accept(path, got, Some(revised), placeholders)
    }

    /// Notes the change that would expect what is at this path, with this content if it is known.
    fn accept(
        &mut self,
        path: &str,
        got: &Side,
        content: Option<Vec<u8>>,
        placeholders: &Placeholders,
    ) -> Result {
        let content = match content {
            Some(content) => content,
            None => written(got.content(path)?, placeholders)?,
        };
        let kind = match got.entries[path] {
            Kind::Folder => "folder",
            Kind::File => "file",
            Kind::Executable => "executable",
            Kind::Link(_) => "link",
            Kind::Other(_) => "other",
        };
        self.change(path, kind, content.into());
        Ok(())
    }

    fn change(&mut self, path: &str, kind: &str, content: Value) {
        self.changes.push(Value::table([
            ("path", path.into()),
            ("kind", kind.into()),
            ("content", content),
        ]));
    }
}

fn as_text(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| !text.contains('\0'))
}

/// A file as an expected tree has it.
fn written(got: Vec<u8>, placeholders: &Placeholders) -> Result<Vec<u8>> {
    match as_text(&got) {
        Some(_) => Output::new(&got, placeholders).to_snapshot(Dialect::Tree),
        None => Ok(got),
    }
}

fn compare_content(
    old: &[u8],
    got: &[u8],
    placeholders: &Placeholders,
) -> Result<Option<Mismatch>> {
    let parse = |text| Snapshot::parse(text, Dialect::Tree, placeholders).ok();
    match as_text(old).filter(|_| as_text(got).is_some()).and_then(parse) {
        // A plain copy of a real folder matches, even if it has text that looks like an escape.
        snapshot if old == got && !snapshot.as_ref().is_some_and(Snapshot::has_placeholder) => {
            Ok(None)
        }
        Some(snapshot) => snapshot.compare(&Output::new(got, placeholders), true),
        None => {
            let complaint = vec![diff::between(old, got)];
            Ok(Some(Mismatch { revised: written(got.into(), placeholders)?, complaint }))
        }
    }
}

fn describe(kind: &Kind) -> &str {
    match kind {
        Kind::Folder => "a folder",
        Kind::File => "a plain file",
        Kind::Executable => "an executable file",
        Kind::Link(_) => "a link",
        Kind::Other(what) => what,
    }
}

fn shown(path: &str, kind: &Kind) -> String {
    match kind {
        Kind::Folder => format!("{path}/"),
        Kind::Link(target) => format!("{path} -> {target}"),
        Kind::Other(what) => format!("{path}, {what}"),
        Kind::File | Kind::Executable => path.into(),
    }
}
