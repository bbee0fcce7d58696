//! The keys that one file can take from another, with `include`.

use std::path::{Path, PathBuf};

use provebox_sdk::{
    Arg, Content, Document, Error, Frame, Result, Table, hub, places, project, saved,
};

use crate::defaults::{self, Arguments};
use crate::files::Files;

/// The most files that one test file may include, however indirectly, and the size of each.
const MOST_FILES: usize = 100;
const MOST_BYTES: u64 = 16 << 20;

pub struct Common {
    pub files: Files,
    /// Defaults for the `command` tool.
    pub args: Arguments,
}

/// Where the including has got to.
struct Trail {
    /// The files that are being read, outermost first.
    open: Vec<PathBuf>,
    count: usize,
}

impl Common {
    pub const KEYS: &[&str] = &["command", "timeout", "env", "redact", "files", "include"];

    /// Takes these keys from the test file. A mistake in an included file fails the test file at once.
    pub fn read(top: &mut Table) -> Result<Self> {
        let own = places::test_file();
        let open = vec![places::resolve(&own).unwrap_or_else(|| own.clone())];
        Self::read_at(top, &own, &mut Trail { open, count: 0 })
    }

    fn read_at(top: &mut Table, file: &Path, trail: &mut Trail) -> Result<Self> {
        let given = |key: &&str| Some((key.to_string(), top.take(key)?.into_value()));
        let args: Arguments = Self::KEYS[..4].iter().filter_map(given).collect();
        let mut common = Self { files: Files::parse(top.entries("files")?)?, args };
        defaults::check(&common.args)?;
        // What comes later wins, and the file's own keys most of all.
        for name in top.read("include", Arg::list)?.unwrap_or_default().iter().rev() {
            let path = trail.enter(name, &file.with_file_name(name.text()?))?;
            let Self { files, args } = Self::include(name, &path, trail)?;
            trail.open.pop();
            defaults::fill_in(&mut common.args, &args);
            common.files = common.files.over(files, &path.with_file_name(""));
        }
        Ok(common)
    }

    fn include(name: &Arg, path: &Path, trail: &mut Trail) -> Result<Self> {
        let bytes = Content::File(path.to_string_lossy().into()).into_bytes();
        let bytes = bytes.map_err(|error| name.invalid(format!("cannot be included: {error}")))?;
        let reject =
            |line, why: String| -> ! { hub::abort(&why, Some(Frame::new(shown(path), line))) };
        let text =
            saved::text(&bytes).unwrap_or_else(|error| reject(error.line, error.to_string()));
        let document = Document::parse(&text).unwrap_or_else(|it| reject(it.line, it.message));
        let content = document.value().unwrap_or_else(|it| reject(it.line, it.message));
        let common = Arg::new(content)
            .table(Self::KEYS)
            .and_then(|mut top| Self::read_at(&mut top, path, trail));
        Ok(common
            .unwrap_or_else(|error: Error| reject(document.line(&error.path), error.to_string())))
    }
}

impl Trail {
    /// Gives the real path of the file that `name` names.
    fn enter(&mut self, name: &Arg, path: &Path) -> Result<PathBuf> {
        let missing =
            || format!("must be a file, and there is none that tests may read at {}", shown(path));
        let real = places::resolve(path).filter(|real| real.is_file());
        let real = real.ok_or_else(|| name.invalid(missing()))?;
        self.count += 1;
        if let Some(start) = self.open.iter().position(|open| *open == real) {
            let names: Vec<_> =
                self.open[start..].iter().chain([&real]).map(|it| shown(it)).collect();
            return Err(name.invalid(format!("makes a loop: {}", names.join(" includes "))));
        } else if self.count > MOST_FILES {
            return Err(
                name.invalid(format!("is one too many: a test file can include {MOST_FILES}"))
            );
        } else if real.metadata().is_ok_and(|file| file.len() > MOST_BYTES) {
            return Err(name.invalid(format!("is larger than {} MiB", MOST_BYTES >> 20)));
        }
        self.open.push(real.clone());
        Ok(real)
    }
}

fn shown(path: &Path) -> String {
    path.strip_prefix(project("")).unwrap_or(path).to_string_lossy().into()
}
