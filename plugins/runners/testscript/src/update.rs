//! Accepting new output into the member of the archive that `cmp` compared it with.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use provebox_sdk::requests;
use provebox_sdk::update::Objection;

use crate::archive::{Member, marker};

pub struct Update<'a> {
    /// False for a file that had to be decoded.
    is_possible: bool,
    members: BTreeMap<PathBuf, Tracked<'a>>,
}

struct Tracked<'a> {
    member: &'a Member<'a>,
    /// Whether the script has used `unquote` on it.
    is_quoted: bool,
    /// What the comparisons so far need it to hold, once any quotes are gone.
    needed: Option<Vec<u8>>,
    /// Its new text.
    revised: Option<String>,
}

impl<'a> Update<'a> {
    pub fn new(is_possible: bool) -> Self {
        Self { is_possible, members: BTreeMap::new() }
    }

    /// Notes where a member was written, and tells whether it is the first there.
    pub fn add(&mut self, path: PathBuf, member: &'a Member<'a>) -> bool {
        self.members
            .insert(path, Tracked { member, is_quoted: false, needed: None, revised: None })
            .is_none()
    }

    pub fn note_unquoted(&mut self, path: &Path) {
        self.members.get_mut(path).into_iter().for_each(|tracked| tracked.is_quoted = true);
    }

    /// Whether a file came from the archive.
    pub fn has(&self, path: &Path) -> bool {
        self.members.contains_key(path)
    }

    /// Notes that a file, which holds `now`, must hold `wanted`. The two may be the same.
    pub fn need(&mut self, path: &Path, now: &[u8], wanted: &[u8]) -> Result<(), Objection> {
        let Some(tracked) = self.members.get_mut(path) else { return Ok(()) };
        let object = |why: &str| Err(Objection::Other(why.into()));
        if tracked.needed.get_or_insert_with(|| wanted.into()) != wanted {
            tracked.revised = None;
            return object("another line needs other content in that file");
        }
        let lines = || wanted.split_inclusive(|&byte| byte == b'\n');
        let (content, is_quoted) = (&tracked.member.content, tracked.is_quoted);
        let original = if is_quoted { unquote(content) } else { Some(content.to_vec()) };
        match str::from_utf8(wanted) {
            _ if now == wanted => Ok(()),
            _ if !self.is_possible => object("the archive is not saved as UTF-8"),
            _ if original.as_deref() != Some(now) => object("the script has changed that file"),
            _ if !is_quoted && lines().any(|line| marker(line).is_some()) => object(
                "a line looks like a marker; start each line of the file with `>`, and `unquote` it",
            ),
            Ok(text) if text.is_empty() || text.ends_with('\n') => {
                let quote = |line| [if is_quoted { ">" } else { "" }, line];
                tracked.revised = Some(text.split_inclusive('\n').flat_map(quote).collect());
                Ok(())
            }
            _ => object("an archive holds only text that ends in a newline"),
        }
    }

    pub fn propose(&self) {
        for Tracked { member, revised, .. } in self.members.values() {
            if let Some(text) = revised {
                let gap = if member.has_newline { "" } else { "\n" };
                requests::propose(member.bytes.clone(), format!("{gap}{text}"));
            }
        }
    }
}

/// Takes one `>` off each line. `None` unless the text is empty, or starts with one and ends a line.
pub fn unquote(text: &[u8]) -> Option<Vec<u8>> {
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    matches!(text, [] | [b'>', .., b'\n'])
        .then(|| lines.flat_map(|line| line.strip_prefix(b">").unwrap_or(line)).copied().collect())
}
