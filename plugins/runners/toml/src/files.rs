//! The `[files]` table: what is written into the scratch folder first.

use std::fs;
use std::path::{Component, Path};

use provebox_sdk::{Arg, Content, Error, Result, Value, places};

#[derive(Default)]
pub struct Files(Vec<(String, Content)>);

impl Files {
    pub fn parse(entries: Vec<(String, Arg)>) -> Result<Self> {
        let file = |(name, arg): (String, Arg)| {
            let path = Path::new(&name);
            let inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
            if !path.components().all(inside) {
                return Err(arg.invalid("must be a relative path inside the scratch folder"));
            }
            if path.file_name().is_none() || name.ends_with('/') || name.contains('\0') {
                return Err(arg.invalid("is not a valid name for a file"));
            }
            // Unquoted, `in.txt = "…"` is a table `in` with a key `txt`.
            if let Value::Table(keys) = arg.value()
                && let Some(key) = keys.keys().find(|key| !["file", "hex"].contains(&key.as_str()))
            {
                let why = format!(
                    "has the unknown key `{key}`; if the file is \"{name}.{key}\", put its name in quotes"
                );
                return Err(arg.invalid(why));
            }
            Ok((name, Content::parse(arg)?))
        };
        entries.into_iter().map(file).collect::<Result<_>>().map(Self)
    }

    /// As the notes from which an isolated test gets them.
    pub fn to_notes(&self) -> Value {
        Value::table(self.0.iter().map(|(name, content)| {
            let value = match content {
                Content::Text(text) => text.into(),
                Content::Bytes(bytes) => bytes.as_slice().into(),
                Content::File(path) => Value::table([("file", path)]),
            };
            (name.as_str(), value)
        }))
    }

    pub fn from_notes(notes: Value) -> Result<Self> {
        Self::parse(Arg::new(notes).open_table()?.rest())
    }

    /// Puts these over those of a file that is included from this folder.
    pub fn over(mut self, included: Self, folder: &Path) -> Self {
        for (name, content) in included.0 {
            let content = match content {
                Content::File(path) => Content::File(folder.join(path).to_string_lossy().into()),
                other => other,
            };
            if self.0.iter().all(|(own, _)| *own != name) {
                self.0.push((name, content));
            }
        }
        self
    }

    pub fn write(self) -> Result {
        for (name, content) in self.0 {
            write(&places::scratch().join(&name), content)
                .map_err(|error| Error { path: vec!["files".into(), name], ..error })?;
        }
        Ok(())
    }
}

fn write(path: &Path, content: Content) -> Result {
    let bytes = content.into_bytes()?;
    // A fixture may have left a link there, or a file that is read-only.
    _ = fs::remove_file(path);
    let written =
        path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, bytes));
    written.map_err(|error| Error::failed(format!("cannot write the file: {}", error.kind())))
}
