//! A runner's part in an update: writing the changes, and reading them back.

use std::borrow::Borrow;

use provebox_facets::Result;
use provebox_facets::text::{Edit, Editable};

use crate::requests::{self, Replacement};

/// Knows how one test file is written. It is asked only under `--update`.
pub trait Editor {
    /// `str`, or `[u8]` for a runner that reads [`requests::file_bytes`].
    type Text: Editable + ?Sized;
    /// What one failed step is to expect from now on.
    type Revision;

    /// The test file, as the runner got it.
    fn source(&self) -> &Self::Text;

    /// The changes that would make these steps pass. They come in the order in which they ran.
    fn changes(&self, revisions: &[Self::Revision]) -> Vec<Change>;

    /// Parses the edited file, and tells whether it expects just what the revisions say, and is
    /// otherwise as it was.
    fn reads_back(&self, edited: &Self::Text, revisions: &[Self::Revision]) -> Result<bool>;
}

/// One change to the project. Paths are relative to the test file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Change {
    /// An edit of the test file itself.
    Text(Edit),
    /// A file of expected output, and its new content.
    File(String, Vec<u8>),
    /// A folder of expected files, and the entries that change in it.
    Tree(String, Vec<(String, Replacement)>),
}

impl Change {
    pub(super) fn propose(self) {
        match self {
            Self::Text((bytes, text)) => requests::propose(bytes, text),
            Self::File(path, content) => requests::propose_file(&path, &content),
            Self::Tree(path, entries) => requests::propose_tree(&path, &entries),
        }
    }
}

/// The changes for these revisions; `None` unless the edited file reads back.
pub(super) fn checked_changes<E: Editor>(
    editor: &E,
    revisions: &[E::Revision],
) -> Result<Option<Vec<Change>>> {
    let changes = editor.changes(revisions);
    let edit = |change: &Change| match change {
        Change::Text(edit) => Some(edit.clone()),
        Change::File(..) | Change::Tree(..) => None,
    };
    let edits: Vec<_> = changes.iter().filter_map(edit).collect();
    match editor.source().edited(&edits) {
        Some(edited) if editor.reads_back(edited.borrow(), revisions)? => Ok(Some(changes)),
        _ => Ok(None),
    }
}
