//! `for_each`: making one test for each file that a pattern finds.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use provebox_sdk::{Arg, Cause, Error, Result, Value, places, project};

const KEY: &str = "each";
const OPTIONS: MatchOptions = MatchOptions {
    case_sensitive: true,
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

/// The tests that a `[[test]]` stands for, each with the file that it is for, if it is for one.
pub fn expand(test: Value) -> Result<Vec<(Option<String>, Value)>> {
    let mut keys = match test {
        Value::Table(keys) if keys.contains_key("for_each") => keys,
        other => return Ok(vec![(None, other)]),
    };
    let pattern = Arg::new(Value::table(keys.remove("for_each").map(|it| ("for_each", it))));
    let pattern = pattern.open_table()?.require("for_each")?;
    let for_file = |input: String| {
        let mut test = keys.clone();
        for (key, value) in &mut test {
            substitute(value, &input, Usage::of(key), &mut vec![key.clone()])?;
        }
        if test == keys {
            return Err(pattern.invalid("has no effect: nothing in the test is `{ each = … }`"));
        }
        Ok((Some(input), test.into()))
    };
    find(&pattern)?.into_iter().map(for_file).collect()
}

/// The paths that match, from the test file's folder, in order.
fn find(pattern: &Arg) -> Result<Vec<String>> {
    let (text, mut found) = (pattern.text()?, vec![PathBuf::new()]);
    if text.is_empty() || text.starts_with('/') {
        return Err(pattern.invalid("must be a pattern that is relative to the test file"));
    }
    for part in text.split('/').filter(|part| !["", "."].contains(part)) {
        let name = Pattern::new(part)
            .map_err(|it| pattern.invalid(format!("is not a valid pattern: {}", it.msg)))?;
        let step = |path: PathBuf| match part {
            ".." => Ok(vec![path.join(part)]),
            "**" => with_folders_below(path),
            _ => Ok(children(&path)?.into_iter().filter(|it| is_named(it, &name)).collect()),
        };
        let next = found.into_iter().map(step).collect::<Result<Vec<_>, String>>();
        found = next.map_err(|why| pattern.invalid(why))?.concat();
    }
    let mut found: Vec<String> = found.iter().map(|path| path.to_string_lossy().into()).collect();
    found.sort();
    found.dedup();
    found.retain(|path| !path.is_empty());
    if found.is_empty() {
        return Err(
            pattern.invalid(format!("finds no file: nothing beside the test file matches {text}"))
        );
    }
    Ok(found)
}

fn is_named(path: &Path, name: &Pattern) -> bool {
    name.matches_with(&path.file_name().unwrap_or_default().to_string_lossy(), OPTIONS)
}

/// A folder that cannot be read is an error, for its tests would be missed.
fn children(path: &Path) -> Result<Vec<PathBuf>, String> {
    let Some(folder) = places::resolve(&absolute(path)).filter(|it| it.is_dir()) else {
        return Ok(Vec::new());
    };
    let names =
        folder.read_dir().and_then(|all| all.map(|it| Ok(path.join(it?.file_name()))).collect());
    names.map_err(|error| format!("cannot read {}: {}", folder.display(), error.kind()))
}

/// Hidden folders and links are passed over.
fn with_folders_below(path: PathBuf) -> Result<Vec<PathBuf>, String> {
    let (mut all, mut next) = (vec![path], 0);
    while let Some(folder) = all.get(next) {
        let is_wanted = |path: &PathBuf| {
            !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".")
                && absolute(path).symlink_metadata().is_ok_and(|it| it.is_dir())
        };
        all.extend(children(folder)?.into_iter().filter(is_wanted));
        next += 1;
    }
    Ok(all)
}

fn absolute(path: &Path) -> PathBuf {
    places::test_file().with_file_name("").join(path)
}

/// What `{ each }` becomes under a key of a test.
#[derive(Clone, Copy)]
enum Usage {
    /// `{ project }`
    Word,
    /// `{ file }`
    Content,
    /// A string.
    Path,
}

impl Usage {
    fn of(key: &str) -> Self {
        match key {
            "stdin" | "stdout" | "stderr" | "screen" | "files" | "steps" => Self::Content,
            "fixture" | "tree" => Self::Path,
            _ => Self::Word,
        }
    }
}

/// `keys` lead to the value.
fn substitute(value: &mut Value, input: &str, usage: Usage, keys: &mut Vec<String>) -> Result {
    // Under these, the keys are the user's own names or data.
    let has_own_keys =
        matches!(&keys[..], [key] if ["env", "files", "redact"].contains(&key.as_str()));
    let children: Vec<(String, &mut Value)> = match value {
        _ if keys.last().is_some_and(|key| key == "json") => return Ok(()),
        Value::Table(table) if table.contains_key(KEY) && !has_own_keys => {
            let invalid = |why: &str| Error {
                path: [&keys[..], &[KEY.into()]].concat(),
                ..Cause::Invalid(why.into()).into()
            };
            let path = match table.remove(KEY) {
                Some(Value::Bool(true)) => input.into(),
                Some(Value::Text(ending)) if ending.starts_with('.') && !ending.contains('/') => {
                    Path::new(input).with_extension(&ending[1..]).to_string_lossy().into_owned()
                }
                _ => return Err(invalid("must be true, or an extension such as \".out\"")),
            };
            match usage {
                Usage::Content if table.insert("file".into(), (&path).into()).is_none() => {}
                Usage::Path if table.is_empty() => *value = path.into(),
                Usage::Word if table.is_empty() => *value = word(&path),
                _ => return Err(invalid("names a file, so the keys beside it must not")),
            }
            return Ok(());
        }
        Value::Table(table) => table.iter_mut().map(|(key, value)| (key.clone(), value)).collect(),
        Value::List(items) => (0..).map(|index: usize| index.to_string()).zip(items).collect(),
        _ => return Ok(()),
    };
    for (key, child) in children {
        keys.push(key);
        substitute(child, input, usage, keys)?;
        keys.pop();
    }
    Ok(())
}

fn word(path: &str) -> Value {
    let path = absolute(path.as_ref());
    match path.strip_prefix(project("")) {
        Ok(inside) => Value::table([("project", &*inside.to_string_lossy())]),
        Err(_) => Value::from(&*path.to_string_lossy()),
    }
}
