//! Sets of files, written as in `.gitignore`.

use std::path::Path;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

#[derive(Clone, Debug, Default)]
pub struct Patterns(Option<Gitignore>);

impl Patterns {
    pub fn new<'a>(
        root: &Path,
        patterns: impl Iterator<Item = &'a str>,
    ) -> Result<Self, ignore::Error> {
        let mut builder = GitignoreBuilder::new(root);
        for pattern in patterns {
            builder.add_line(None, pattern)?;
        }
        builder.build().map(Some).map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.as_ref().is_none_or(Gitignore::is_empty)
    }

    /// Whether a pattern matches this file, or a folder that it is in.
    pub fn has(&self, file: &Path) -> bool {
        let inside = self.0.as_ref().filter(|patterns| file.starts_with(patterns.path()));
        inside.is_some_and(|patterns| patterns.matched_path_or_any_parents(file, false).is_ignore())
    }

    /// Whether a pattern matches this very file or folder.
    pub fn matches(&self, path: &Path, is_folder: bool) -> bool {
        self.pattern_for(path, is_folder).is_some()
    }

    /// Whether a pattern spells out how this file's name ends, as `*.md` does and `t/*` does not.
    pub fn names(&self, file: &Path) -> bool {
        self.pattern_for(file, false).is_some_and(|pattern| !pattern.ends_with('*'))
    }

    fn pattern_for(&self, path: &Path, is_folder: bool) -> Option<&str> {
        let patterns = self.0.as_ref().filter(|patterns| path.starts_with(patterns.path()))?;
        let found = patterns.matched(path, is_folder);
        found.inner().filter(|_| found.is_ignore()).map(|glob| glob.original())
    }
}
