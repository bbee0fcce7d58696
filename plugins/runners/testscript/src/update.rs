//! Writing new output into the member of the archive that `cmp` compared it with.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use provebox_sdk::update::{Change, Editor, Objection};

use crate::archive::{Archive, Member, marker};

/// The members of the archive, by the paths at which they were written.
pub struct Members<'a> {
    source: &'a [u8],
    archive: &'a Archive<'a>,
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

impl Tracked<'_> {
    /// Notes what a line needs it to hold. If another needs something else, it stays as it is.
    fn claim(&mut self, content: &[u8]) -> bool {
        let agrees = self.needed.get_or_insert_with(|| content.into()) == content;
        if !agrees {
            self.revised = None;
        }
        agrees
    }
}

impl<'a> Members<'a> {
    pub fn new(source: &'a [u8], archive: &'a Archive<'a>, is_possible: bool) -> Self {
        Self { source, archive, is_possible, members: BTreeMap::new() }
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

    /// Notes that a line relies on what a file holds now, so that no other line may change it.
    pub fn keep(&mut self, path: &Path, now: &[u8]) {
        if let Some(tracked) = self.members.get_mut(path) {
            tracked.claim(now);
        }
    }

    /// Notes that a file, which holds `now`, must hold `wanted` instead.
    pub fn need(&mut self, path: &Path, now: &[u8], wanted: &[u8]) -> Result<(), Objection> {
        let Some(tracked) = self.members.get_mut(path) else { return Ok(()) };
        let object = |why: &str| Err(Objection::other(why));
        if !tracked.claim(wanted) {
            return object("another line needs other content in that file");
        }
        let lines = || wanted.split_inclusive(|&byte| byte == b'\n');
        let (content, is_quoted) = (&tracked.member.content, tracked.is_quoted);
        let original = if is_quoted { unquote(content) } else { Some(content.to_vec()) };
        match str::from_utf8(wanted) {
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

    /// The members at these paths that have new text, each once.
    fn revised(&self, paths: &[PathBuf]) -> impl Iterator<Item = (&Member<'a>, &String)> {
        let named = self.members.iter().filter(|(path, _)| paths.contains(path));
        named.filter_map(|(_, tracked)| Some((tracked.member, tracked.revised.as_ref()?)))
    }
}

impl Editor for Members<'_> {
    type Text = [u8];
    type Revision = PathBuf;

    fn source(&self) -> &[u8] {
        self.source
    }

    fn changes(&self, paths: &[PathBuf]) -> Vec<Change> {
        let change = |(member, text): (&Member<'_>, &String)| {
            let gap = if member.has_newline { "" } else { "\n" };
            Change::Text((member.bytes.clone(), format!("{gap}{text}")))
        };
        self.revised(paths).map(change).collect()
    }

    /// Whether the edited archive has the same script and members, with their new content.
    fn reads_back(&self, edited: &[u8], paths: &[PathBuf]) -> provebox_sdk::Result<bool> {
        let Ok(new) = Archive::parse(edited) else { return Ok(false) };
        let revised: BTreeMap<_, _> =
            self.revised(paths).map(|(member, text)| (member.line, text.as_bytes())).collect();
        let wanted = self
            .archive
            .members
            .iter()
            .map(|old| (old.name, revised.get(&old.line).copied().unwrap_or(&old.content)));
        let got = new.members.iter().map(|member| (member.name, &*member.content));
        Ok(new.script == self.archive.script && got.eq(wanted))
    }
}

/// Takes one `>` off each line. `None` unless the text is empty, or starts with one and ends a line.
pub fn unquote(text: &[u8]) -> Option<Vec<u8>> {
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    matches!(text, [] | [b'>', .., b'\n'])
        .then(|| lines.flat_map(|line| line.strip_prefix(b">").unwrap_or(line)).copied().collect())
}
