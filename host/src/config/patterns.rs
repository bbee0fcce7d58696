//! Sets of files, written as in `.gitignore`.

use std::path::Path;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use provebox_facets::{Arg, Result};

#[derive(Clone, Debug, Default)]
pub struct Patterns(Option<Gitignore>);

impl Patterns {
    pub fn parse(root: &Path, arg: Arg) -> Result<Self> {
        let mut builder = GitignoreBuilder::new(root);
        for item in arg.clone().list()? {
            let pattern = item.text()?;
            let pattern =
                pattern.strip_prefix('.').filter(|rest| rest.starts_with('/')).unwrap_or(pattern);
            builder
                .add_line(None, pattern)
                .map_err(|error| item.invalid(format!("is not a valid pattern: {error}")))?;
        }
        builder.build().map(Some).map(Self).map_err(|error| arg.invalid(error.to_string()))
    }

    /// Whether a pattern matches this file, or a folder that it is in.
    pub fn has(&self, file: &Path) -> bool {
        let inside = self.0.as_ref().filter(|patterns| file.starts_with(patterns.path()));
        inside.is_some_and(|patterns| patterns.matched_path_or_any_parents(file, false).is_ignore())
    }
}
