//! What a command did that its test did not expect, as the changes that would expect it.

use provebox_literal::hex;
use provebox_sdk::process::Status;
use provebox_sdk::requests::Replacement;
use provebox_sdk::saved::{self, Encoding};
use provebox_sdk::update::{Objection, Symptoms};
use provebox_sdk::{Arg, Content, Value, places};

use crate::case::Case;
use crate::defaults::Arguments;
use crate::revision::Change;

/// The conditions that leave room for only one output, or one snapshot.
const EXACT: [&str; 4] = ["equals", "hex", "file", "snapshot"];

type Result<T = ()> = std::result::Result<T, Objection>;

#[derive(Default)]
pub struct Acceptance {
    /// The test's place among those of the file.
    pub index: usize,
    pub changes: Vec<Change>,
    /// New content for files of expected output, by their paths from the test file.
    pub files: Vec<(String, Vec<u8>)>,
    /// The expected folder, and what changes in it.
    pub tree: Option<(String, Vec<(String, Replacement)>)>,
    /// Why the test will still fail, if it will.
    pub remainder: Option<Objection>,
}

/// What the `command` tool saw where a matcher failed.
struct Seen<'a> {
    output: &'a Value,
    failing: Vec<String>,
    /// The text of a snapshot that the output matches, if the matcher has one or needs one.
    snapshot: Option<&'a [u8]>,
}

impl<'a> Seen<'a> {
    fn of(seen: &'a Value) -> Option<Self> {
        let failing = Arg::new(seen.get("failing")?.clone()).texts().ok()?;
        let snapshot = seen.get("snapshot").and_then(Value::as_bytes);
        Some(Self { output: seen.get("output")?, failing, snapshot })
    }

    fn bytes(&self) -> &'a [u8] {
        self.output.as_bytes().unwrap_or_default()
    }

    fn holds(&self, condition: &str) -> bool {
        !self.failing.iter().any(|failing| failing == condition)
    }
}

fn text<'a>(table: &'a Value, key: &str) -> Option<&'a str> {
    if let Some(Value::Text(text)) = table.get(key) { Some(text) } else { None }
}

fn list<'a>(table: &'a Value, key: &str) -> &'a [Value] {
    if let Some(Value::List(items)) = table.get(key) { items } else { &[] }
}

impl Acceptance {
    /// From the `command` tool's result for a test that failed.
    pub fn of(case: &Case, result: Value) -> Result<Self> {
        let has = |key: &str| list(&result, "failed").contains(&key.into());
        let unwritable = || Objection::other("`steps` and `tap` are never rewritten");
        if has("start") {
            return Err(Objection::MissingProgram);
        }
        if has("sandbox") {
            return Err(Objection::Refusal);
        }
        let status = Arg::new(result.get("status").cloned().unwrap_or_default());
        let status = Status::parse(status).map_err(|_| unwritable())?;
        let findings = list(&result, "findings");
        let mut symptoms = symptoms(case, &result);
        if has("status") {
            symptoms.status(status);
        }
        symptoms.check()?;

        let mut all = Self { index: case.index as usize, ..Self::default() };
        if has("tap") {
            all.remainder = Some(unwritable());
        }
        let mut args = case.args().clone();
        for finding in findings {
            let seen = finding.get("seen");
            match (text(finding, "key"), seen.and_then(Seen::of)) {
                (Some("status"), _) => {
                    _ = args.insert("status".into(), expected_code(&args, status))
                }
                (Some("tree"), _) if let Some(seen) = seen => all.tree = Some(tree(case, seen)?),
                (Some(key), Some(seen)) => {
                    let path = text(finding, "path");
                    let new = all.matcher(
                        case,
                        path.map_or(args.get(key), |it| args[key].get(it)),
                        &seen,
                    )?;
                    match (args.get_mut(key), path) {
                        (Some(Value::Table(files)), Some(path)) => files.insert(path.into(), new),
                        _ => args.insert(key.into(), new),
                    };
                }
                _ => {
                    all.remainder =
                        Some(Objection::other("whether a file or folder exists is never rewritten"))
                }
            }
        }
        all.note_changes(case, &args);
        if all.changes.is_empty() && all.files.is_empty() && all.tree.is_none() {
            return Err(all.remainder.unwrap_or_else(unwritable));
        }
        Ok(all)
    }

    /// The files and the folder that it would write.
    pub fn paths(&self) -> impl Iterator<Item = &String> {
        self.files.iter().map(|(path, _)| path).chain(self.tree.iter().map(|(dir, _)| dir))
    }

    fn note_changes(&mut self, case: &Case, args: &Arguments) {
        for key in ["status", "stdout", "stderr", "screen", "files"] {
            let old = case.args().get(key);
            if let Some(new) = args.get(key).filter(|new| old != Some(new)) {
                self.changes.push(Change { key, old: old.cloned(), new: new.clone() });
            }
        }
        if case.is_repeated && !std::mem::take(&mut self.changes).is_empty() {
            let why = "what a `for_each` test says holds for all its files; give each its own with `{ each = … }`";
            self.remainder = Some(Objection::other(why));
        }
    }

    /// A matcher for just this output, with those conditions of the old one that hold.
    fn matcher(&mut self, case: &Case, old: Option<&Value>, seen: &Seen<'_>) -> Result<Value> {
        let mut kept =
            if let Some(Value::Table(old)) = old { old.clone() } else { Arguments::new() };
        kept.remove("any");
        let in_file = |name: &str, value: &Value| match (name, value) {
            ("file", Value::Text(path)) => Some(path.clone()),
            ("equals" | "snapshot", _) => text(value, "file").map(String::from),
            _ => None,
        };
        for name in &seen.failing {
            if let Some(path) = kept.remove(name).and_then(|value| in_file(name, &value)) {
                let name = self.write_file(case, name, &path, seen)?;
                let value =
                    if name == "file" { path.into() } else { Value::table([("file", path)]) };
                kept.insert(name.into(), value);
            }
        }
        let lacks_snapshot = !seen.holds("snapshot") && !kept.contains_key("snapshot");
        if !lacks_snapshot && EXACT.iter().any(|&name| kept.contains_key(name)) {
            return Ok(kept.into());
        }

        let is_decoded = matches!(seen.output, Value::Text(_));
        let as_text = |bytes| {
            str::from_utf8(bytes)
                .ok()
                .filter(|_| is_decoded || !case.args().contains_key("binmode"))
        };
        let (name, value) = match (seen.snapshot.and_then(as_text), as_text(seen.bytes())) {
            (Some(snapshot), _) => ("snapshot", snapshot.into()),
            _ if lacks_snapshot => {
                return Err(Objection::other("a snapshot is text, and the output is not"));
            }
            (None, Some(text))
                if kept.is_empty() && old.and_then(|old| old.get("equals")).is_none() =>
            {
                return Ok(text.into());
            }
            (None, Some(text)) => ("equals", text.into()),
            (None, None) => ("hex", hex(seen.bytes())),
        };
        kept.insert(name.into(), value.into());
        Ok(kept.into())
    }

    /// Gives new content to the file of a condition. Tells which condition is to name it now.
    fn write_file<'a>(
        &mut self,
        case: &Case,
        name: &'a str,
        path: &str,
        seen: &Seen<'_>,
    ) -> Result<&'a str> {
        // Other tests would go on reading the file as exact bytes.
        let may_become_snapshot =
            !case.is_repeated && !case.shared_files.iter().any(|it| it == path);
        let (name, content) = match seen.snapshot {
            Some(snapshot) if name == "snapshot" => (name, saved_like(path, snapshot)),
            Some(snapshot) if may_become_snapshot => ("snapshot", snapshot.into()),
            None if name == "snapshot" => {
                return Err(Objection::other("a snapshot is text, and the output is not"));
            }
            _ if matches!(seen.output, Value::Text(_)) => {
                return Err(Objection::other(
                    "a `file` holds bytes, and with `binmode` only their text is known",
                ));
            }
            Some(_) => {
                return Err(Objection::other(
                    "the output needs placeholders; compare it with `snapshot`",
                ));
            }
            None => (name, seen.bytes().into()),
        };
        self.files.push((path.into(), content));
        Ok(name)
    }
}

/// The signs of an accident in what a command printed and wrote.
fn symptoms(case: &Case, result: &Value) -> Symptoms {
    let mut symptoms = Symptoms::default();
    for seen in list(result, "findings").iter().filter_map(|it| Seen::of(it.get("seen")?)) {
        symptoms.output(seen.snapshot.unwrap_or(seen.bytes()));
        if !seen.holds("not") {
            symptoms.object(Objection::other("the output is what a `not` forbids"));
        }
    }
    if case.args().get("stderr").is_some_and(|matcher| matcher.get("any").is_some()) {
        symptoms.unchecked(result.get("stderr").and_then(Value::as_bytes).unwrap_or_default());
    }
    symptoms
}

fn expected_code(args: &Arguments, status: Status) -> Value {
    let is_munged =
        args.get("munge_status").is_some_and(|it| Arg::new(it.clone()).bool() == Ok(true));
    if is_munged { status.code.min(1) } else { status.code }.into()
}

/// New text for a snapshot's file, with the encoding, the mark and the line ends that it has.
fn saved_like(path: &str, new: &[u8]) -> Vec<u8> {
    let old = Content::File(path.into()).into_bytes().unwrap_or_default();
    let (Ok(characters), Ok(new)) = (saved::characters(&old), str::from_utf8(new)) else {
        return new.into();
    };
    let mark = if characters.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let line_end = if characters.contains("\r\n") { "\r\n" } else { "\n" };
    Encoding::of(&old).encode(&[mark, &new.replace('\n', line_end)].concat())
}

fn tree(case: &Case, seen: &Value) -> Result<(String, Vec<(String, Replacement)>)> {
    let dir = text(seen, "dir").unwrap_or_default();
    let real = |path: &str| {
        places::resolve(&places::beside_test(path)).unwrap_or(places::beside_test(path))
    };
    let overlaps = |fixture: &String| {
        real(fixture).starts_with(real(dir)) || real(dir).starts_with(real(fixture))
    };
    if case.fixtures.iter().any(overlaps) {
        return Err(Objection::other("its tree is its fixture too, which is the test's input"));
    }
    let change = |change: &Value| {
        let path = text(change, "path").unwrap_or_default();
        let content = change.get("content").and_then(Value::as_bytes).unwrap_or_default();
        let replacement = match text(change, "kind") {
            Some("nothing") => Replacement::Nothing,
            Some("folder") => Replacement::Folder,
            Some("file") => Replacement::File(content.into()),
            Some("executable") => Replacement::Executable(content.into()),
            Some("link") => Replacement::Link(String::from_utf8_lossy(content).into()),
            _ => {
                return Err(Objection::other(format!(
                    "{path} is not a file, a folder or a link that can be read"
                )));
            }
        };
        Ok((path.into(), replacement))
    };
    Ok((dir.into(), list(seen, "changes").iter().map(change).collect::<Result<_>>()?))
}
