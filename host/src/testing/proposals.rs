//! The changes that a runner asks for under `--update`.

use std::ops::Range;

#[derive(Debug, Default)]
pub struct Proposals {
    /// To the test file itself.
    pub edits: Vec<Edit>,
    /// Files of expected output, relative to the test file. One with no content is to be removed.
    pub files: Vec<(String, Option<Vec<u8>>)>,
}

#[derive(Debug)]
pub struct Edit {
    pub bytes: Range<usize>,
    pub text: String,
}

impl Proposals {
    pub fn append(&mut self, mut other: Self) {
        self.edits.append(&mut other.edits);
        self.files.append(&mut other.files);
    }

    /// About how many bytes of memory they take.
    pub fn size(&self) -> usize {
        let edits = self.edits.iter().map(|edit| edit.text.len());
        let files =
            self.files.iter().map(|(path, new)| path.len() + new.as_ref().map_or(0, Vec::len));
        edits.chain(files).map(|size| size + size_of::<Edit>()).sum()
    }
}
