//! What a command did that its test did not expect, as the values that would expect it.

use provebox_sdk::process::Status;
use provebox_sdk::update::Objection;
use provebox_sdk::{Arg, Value};

use crate::case::Arguments;
use crate::revision::Change;

const STREAMS: [&str; 2] = ["stdout", "stderr"];
/// The conditions that leave room for only one output.
const EXACT: [&str; 3] = ["equals", "hex", "file"];

#[derive(Default)]
pub struct Surprise {
    pub changes: Vec<Change>,
    /// New content for files of expected output, by their paths from the test file.
    pub files: Vec<(String, Vec<u8>)>,
    /// Why the test will still fail, if it will.
    pub remainder: Option<Objection>,
}

impl Surprise {
    /// From the `command` tool's result for a test that failed.
    pub fn of(args: &Arguments, result: &Value) -> Result<Self, Objection> {
        let part = |key: &str| Arg::new(result.get(key).cloned().unwrap_or_default());
        // Keys such as `stdout` and `stdout.regex`.
        let failed = part("failed").texts().unwrap_or_default();
        let has = |key: &str| failed.iter().any(|failed| failed == key);
        if has("start") {
            return Err(Objection::MissingProgram);
        }
        let unwritable =
            || Objection::Other("`steps`, `files` and `tap` are never rewritten".into());
        let status = Status::parse(part("status")).map_err(|_| unwritable())?;

        let streams = || STREAMS.into_iter().filter(|key| has(key));
        let output: Vec<_> = streams().filter_map(|key| result.get(key)?.as_bytes()).collect();
        let symptom =
            Objection::to_result(has("status").then_some(status.code), &output.join(&b'\n'));
        match symptom {
            _ if has("sandbox") => return Err(Objection::Refusal),
            _ if has("status") && status.signal != 0 => return Err(Objection::Crash),
            Some(objection) => return Err(objection),
            None if has("stdout.not") || has("stderr.not") => {
                return Err(Objection::Other("the output is what a `not` forbids".into()));
            }
            None => {}
        }

        let mut surprise = Self::default();
        if has("status") {
            let is_munged = args
                .get("munge_status")
                .is_some_and(|flag| Arg::new(flag.clone()).bool() == Ok(true));
            let code = if is_munged { status.code.min(1) } else { status.code };
            surprise.change("status", args, code.into());
        }
        for key in streams() {
            let holds = |condition: &str| !has(&format!("{key}.{condition}"));
            surprise.expect(key, args, &part(key).into_value(), holds)?;
        }
        if surprise.changes.is_empty() && surprise.files.is_empty() {
            return Err(unwritable());
        }
        surprise.remainder = (has("files") || has("tap")).then(unwritable);
        Ok(surprise)
    }

    /// Makes a stream's matcher exact, and keeps those of its conditions that hold.
    fn expect(
        &mut self,
        key: &'static str,
        args: &Arguments,
        output: &Value,
        holds: impl Fn(&str) -> bool,
    ) -> Result<(), Objection> {
        let (bytes, is_decoded) =
            (output.as_bytes().unwrap_or_default(), matches!(output, Value::Text(_)));
        let mut kept = match args.get(key) {
            Some(Value::Table(conditions)) => conditions.clone(),
            _ => Arguments::new(),
        };
        let paths = kept.iter().filter(|(name, _)| !holds(name));
        for path in paths.filter_map(|(name, value)| expected_file(name, value)) {
            if is_decoded {
                let why = "a `file` holds bytes, and with `binmode` only their text is known";
                return Err(Objection::Other(why.into()));
            }
            self.files.push((path.into(), bytes.into()));
        }
        kept.retain(|name, value| {
            expected_file(name, value).is_some() || (name != "any" && holds(name))
        });

        let text =
            str::from_utf8(bytes).ok().filter(|_| is_decoded || !args.contains_key("binmode"));
        let had_table = |name| args.get(key).and_then(|old| old.get(name)).is_some();
        let new = match text {
            _ if EXACT.iter().any(|&name| kept.contains_key(name)) => kept.into(),
            Some(text) if kept.is_empty() && !had_table("equals") => text.into(),
            _ => {
                let hex = || bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
                let (name, value) =
                    text.map_or_else(|| ("hex", hex()), |text| ("equals", text.into()));
                kept.insert(name.into(), value.into());
                kept.into()
            }
        };
        self.change(key, args, new);
        Ok(())
    }

    fn change(&mut self, key: &'static str, args: &Arguments, new: Value) {
        let old = args.get(key).cloned();
        if old.as_ref() != Some(&new) {
            self.changes.push(Change { key, old, new });
        }
    }
}

/// The path in a condition `file = …` or `equals = { file = … }`.
fn expected_file<'a>(condition: &str, value: &'a Value) -> Option<&'a str> {
    match (condition, value, value.get("file")) {
        ("file", Value::Text(path), _) | ("equals", _, Some(Value::Text(path))) => Some(path),
        _ => None,
    }
}
