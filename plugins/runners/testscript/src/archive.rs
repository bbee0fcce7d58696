//! txtar: a script, and then files, each after a line `-- NAME --`.

use std::borrow::Cow;
use std::ops::Range;

use provebox_sdk::sequence::Mistake;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Debug)]
pub struct Archive<'a> {
    pub script: &'a str,
    pub members: Vec<Member<'a>>,
}

#[derive(Debug)]
pub struct Member<'a> {
    pub name: &'a str,
    /// That of its marker.
    pub line: u32,
    /// It is empty, or ends in a newline.
    pub content: Cow<'a, [u8]>,
    /// Where that is in the file.
    pub bytes: Range<usize>,
    /// False for a marker at the very end of the file.
    pub has_newline: bool,
}

impl<'a> Archive<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self, Mistake> {
        let first = if file.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        // For each marker: its name, its number, and where its line is.
        let (mut markers, mut start) = (Vec::new(), first);
        for (number, line) in (1..).zip(file[first..].split_inclusive(|&byte| byte == b'\n')) {
            markers.extend(marker(line).map(|name| (name, number, start..start + line.len())));
            start += line.len();
        }

        let start_of = |index: usize| markers.get(index).map_or(file.len(), |(.., at)| at.start);
        let script = &file[first..start_of(0)];
        let script = str::from_utf8(script).map_err(|error| {
            let before = script[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n');
            Mistake::new(
                before.count() as u32 + 1,
                "this is not valid UTF-8; save the file as UTF-8",
            )
        })?;
        let member = |(index, (name, line, at)): (usize, &(&'a str, u32, Range<usize>))| {
            let bytes = at.end..start_of(index + 1);
            let content = match &file[bytes.clone()] {
                whole @ ([] | [.., b'\n']) => whole.into(),
                unended => [unended, b"\n"].concat().into(),
            };
            Member {
                name,
                line: *line,
                content,
                bytes,
                has_newline: file[..at.end].ends_with(b"\n"),
            }
        };
        Ok(Self { script, members: markers.iter().enumerate().map(member).collect() })
    }
}

/// The name in a line, if that is a marker.
pub fn marker(line: &[u8]) -> Option<&str> {
    let line = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
    let name = line.strip_prefix(b"-- ")?.strip_suffix(b" --")?;
    Some(str::from_utf8(name).ok()?.trim()).filter(|name| !name.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_keep_their_bytes_and_gain_a_last_newline() {
        let archive = Archive::parse(b"exec a\n--  a b  --\r\n\xff\r\n-- --\n-- c --\nd").unwrap();
        let members = archive.members.iter().map(|it| (it.name, it.line, &*it.content));
        assert_eq!(archive.script, "exec a\n");
        assert_eq!(
            Vec::from_iter(members),
            [("a b", 2, &b"\xff\r\n-- --\n"[..]), ("c", 5, b"d\n")]
        );
    }
}
