//! Output as the lines of a transcript, and the ways to spell each line.

use std::borrow::Cow;
use std::path::PathBuf;

use memchr::memmem;
use provebox_sdk::snapshot::{Dialect, Output, Placeholders, Redactions};
use provebox_sdk::text::is_active;

use crate::options::Options;
use crate::parse::{Fence, Syntax};
use crate::python;
use crate::shell::{End, Reply};

pub const ESCAPED: &str = " (esc)";
pub const OPTIONAL: &str = " (?)";
pub const ANY_LINES: &str = "... (lines)";

/// How a transcript's output is read.
pub struct Reading {
    pub syntax: Syntax,
    dos2unix: bool,
    /// What prysk shows as `$TMPDIR`.
    temporary: Vec<u8>,
    pub placeholders: Placeholders,
}

/// A line of output, or the line that shows a status.
#[derive(Debug, PartialEq, Eq)]
pub struct Line<'a> {
    /// Without its line feed, or with `(no-eol)` if it has none.
    pub bytes: Cow<'a, [u8]>,
    pub is_status: bool,
}

impl Reading {
    pub fn new(options: &Options, temporary: PathBuf) -> Self {
        let temporary = temporary.into_os_string().into_encoded_bytes();
        Self {
            syntax: options.syntax,
            dos2unix: options.dos2unix,
            temporary,
            placeholders: Placeholders::new(&Redactions::default()),
        }
    }

    /// Each list of lines that shows the reply, the usual one first; none if it has no status.
    pub fn views<'a>(&self, reply: &'a Reply) -> Vec<Vec<Line<'a>>> {
        let (status, after, last_status) = match &reply.end {
            End::Returned(status, epilogue) => (*status, &epilogue.output[..], epilogue.status),
            End::Exited(status) => (*status, &[][..], 0),
            _ => return Vec::new(),
        };
        // cram ends a line at a carriage return too.
        let line_ends: &[bool] = match self.syntax {
            _ if !reply.output.contains(&b'\r') && !after.contains(&b'\r') => &[false],
            Syntax::Cram { .. } => &[true, false],
            Syntax::Markdown => &[false, true],
        };
        // cram loses the last byte of what comes after the last command.
        let afters = [after].into_iter().chain(after.strip_suffix(b"\n"));
        let view = |after: &'a [u8], at_return: bool| {
            let own = self.lines(&reply.output, status, at_return);
            own.chain(self.lines(after, last_status, at_return)).collect()
        };
        afters.flat_map(|after| line_ends.iter().map(move |&cr| view(after, cr))).collect()
    }

    fn lines<'a>(
        &self,
        output: &'a [u8],
        status: u8,
        at_return: bool,
    ) -> impl Iterator<Item = Line<'a>> {
        let split = move |line: &'a [u8]| {
            let body = line.strip_suffix(b"\r\n").unwrap_or(line).len();
            let mut start = 0;
            let returns = memchr::memchr_iter(b'\r', &line[..if at_return { body } else { 0 }]);
            let ends = returns.map(|at| at + 1).chain([line.len()]);
            ends.map(move |end| &line[std::mem::replace(&mut start, end)..end])
        };
        let pieces = output.split_inclusive(|&byte| byte == b'\n').flat_map(split);
        let lines = pieces.filter(|piece| !piece.is_empty()).map(|piece| {
            let dos = piece.strip_suffix(b"\r\n").filter(|_| self.dos2unix);
            let body = dos.or(piece.strip_suffix(b"\n"));
            let bytes = body.map_or_else(|| [piece, b" (no-eol)"].concat().into(), Cow::from);
            Line { bytes, is_status: false }
        });
        let status = (status != 0).then(|| format!("[{status}]").into_bytes().into());
        lines.chain(status.map(|bytes| Line { bytes, is_status: true }))
    }

    /// The line with `$TMPDIR` in place of that folder.
    pub fn portable<'a>(&self, line: &'a [u8]) -> Cow<'a, [u8]> {
        replace(line, &self.temporary, b"$TMPDIR")
    }

    /// The line with placeholders for all else that changes from run to run.
    fn redacted(&self, line: &[u8]) -> Vec<u8> {
        let mut text = Vec::new();
        Output::of_line(&self.portable(line), &self.placeholders).write(
            0,
            Dialect::Placeholders,
            &mut text,
        );
        text
    }

    /// The line as it is, and with names for what changes. A status has no such part.
    pub fn forms<'a>(&self, Line { bytes, is_status }: &'a Line<'_>) -> Vec<Cow<'a, [u8]>> {
        let mut forms = vec![Cow::from(&**bytes)];
        if !is_status {
            forms.extend([self.portable(bytes), self.redacted(bytes).into()]);
        }
        forms.dedup();
        forms
    }

    /// Each way in which cram, prysk or provebox would write the line.
    pub fn spellings(&self, line: &Line<'_>) -> Vec<String> {
        let mut all = Vec::new();
        for line in &self.forms(line) {
            let forms = [python::as_cram_writes(line), python::as_prysk_writes(line)];
            for form in forms.into_iter().chain(readable(line).map(String::from)) {
                if !all.contains(&form) {
                    all.push(form);
                }
            }
        }
        all
    }

    /// The line as `--update` writes it. It must not read as a command, as the end of a fence,
    /// or as lines that may be missing.
    pub fn written(&self, line: &[u8], fence: Option<Fence>) -> String {
        let line = &*self.redacted(line);
        let closes_fence =
            fence.is_some_and(|fence| line.trim_ascii_start().starts_with(&[fence.mark as u8; 3]));
        match (line, readable(line)) {
            ([first, rest @ ..], _)
                if closes_fence || line.starts_with(b"$ ") || line.starts_with(b"> ") =>
            {
                format!("\\x{first:02x}{}", escaped(rest))
            }
            (_, Some(text)) if text != ANY_LINES && !text.ends_with(OPTIONAL) => text.into(),
            _ => escaped(line),
        }
    }
}

pub fn replace<'a>(bytes: &'a [u8], old: &[u8], new: &[u8]) -> Cow<'a, [u8]> {
    let (mut replaced, mut done) = (Vec::new(), 0);
    for start in memmem::find_iter(bytes, old) {
        replaced.extend([&bytes[done..start], new].concat());
        done = start + old.len();
    }
    if done == 0 { bytes.into() } else { [&replaced, &bytes[done..]].concat().into() }
}

/// The line itself, if it can stand in a text file and be read there.
fn readable(line: &[u8]) -> Option<&str> {
    str::from_utf8(line).ok().filter(|text| !text.contains(is_active))
}

/// Escapes only what is not readable.
fn escaped(line: &[u8]) -> String {
    python::escape(line, |c| is_active(c).then(|| python::escape_bytes(c)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::python::unescape;
    use crate::shell::Epilogue;

    fn reading() -> Reading {
        Reading {
            syntax: Syntax::Cram { indent: 2 },
            dos2unix: false,
            temporary: b"/t/mp".into(),
            placeholders: Placeholders::of_folders("/t", "/p"),
        }
    }

    #[test]
    fn what_is_written_reads_back() {
        let fence = Some(Fence { mark: '`', is_closed: true });
        for line in
            [&b"a\tb\\n"[..], b"$ a", b"> a", b" ```", b"a (?)", b"\xff\r", "é\u{202e}".as_bytes()]
        {
            let text = reading().written(line, fence);
            assert_eq!(unescape(text.strip_suffix(ESCAPED).unwrap()), line);
            assert_eq!(readable(text.as_bytes()), Some(&*text));
        }
        assert_eq!(reading().written("☺ \\ /t/mp/a".as_bytes(), None), "☺ \\ $TMPDIR/a");
    }

    #[test]
    fn a_carriage_return_may_end_a_line() {
        let end = End::Returned(1, Epilogue::default());
        let reply = Reply { output: b"a\rb\r\r\nc\r".into(), end };
        let text = |view: Vec<Line<'_>>| {
            Vec::from_iter(view.iter().map(|line| line.bytes.escape_ascii().to_string())).join("|")
        };
        assert_eq!(
            Vec::from_iter(reading().views(&reply).into_iter().map(text)),
            [r"a\r (no-eol)|b\r (no-eol)|\r|c\r (no-eol)|[1]", r"a\rb\r\r|c\r (no-eol)|[1]"]
        );
    }
}
