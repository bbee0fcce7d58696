//! The changes that a runner asks for under `--update`.

use provebox_text::Edit;

#[derive(Debug, Default)]
pub struct Proposals {
    /// Edits to the test file itself.
    pub edits: Vec<Edit>,
    /// Files of expected output, relative to the test file. One with no content is to be removed.
    pub files: Vec<(String, Option<Vec<u8>>)>,
    /// Folders of expected files, relative to the test file. Each has a list of paths inside it,
    /// and what to put at each.
    pub trees: Vec<(String, Vec<(String, Replacement)>)>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Replacement {
    Nothing,
    Folder,
    File(Vec<u8>),
    Executable(Vec<u8>),
    /// A symbolic link to this target.
    Link(String),
}

impl Proposals {
    pub fn append(&mut self, mut other: Self) {
        self.edits.append(&mut other.edits);
        self.files.append(&mut other.files);
        self.trees.append(&mut other.trees);
    }

    /// About how many bytes of memory they take.
    pub fn size(&self) -> usize {
        let edits = self.edits.iter().map(|(_, text)| text.len());
        let files =
            self.files.iter().map(|(path, new)| path.len() + new.as_ref().map_or(0, Vec::len));
        let folders = self.trees.iter().map(|(path, _)| path.len());
        let entries =
            self.trees.iter().flat_map(|(_, changes)| changes).map(|(path, new)| match new {
                Replacement::File(content) | Replacement::Executable(content) => {
                    path.len() + content.len()
                }
                Replacement::Link(target) => path.len() + target.len(),
                Replacement::Nothing | Replacement::Folder => path.len(),
            });
        edits.chain(files).chain(folders).chain(entries).map(|size| size + size_of::<Edit>()).sum()
    }
}
