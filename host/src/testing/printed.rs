//! What a test's guests write to their own stdout and stderr.

use provebox_facets::Info;

use crate::halt::Halt;
use crate::limits::{Limit, Limits};
use crate::tap::Reader;

/// A longer line becomes several notes.
const LONGEST_NOTE: usize = 64 * 1024;

/// Reports a printed line as a note, so that a line such as `ok 1` is never taken for a result.
pub type Note<'a> = &'a dyn Fn(Info) -> Result<(), Halt>;

pub struct Printed {
    limits: Limits,
    total: usize,
    unfinished_line: Vec<u8>,
    /// Set for a WASI command, whose stdout is read as TAP.
    pub tap: Option<Reader>,
    tap_bytes: usize,
}

impl Printed {
    pub fn new(limits: Limits) -> Self {
        Self { limits, total: 0, unfinished_line: Vec::new(), tap: None, tap_bytes: 0 }
    }

    pub fn stdout(&mut self, bytes: &[u8], note: Note<'_>) -> Result<(), Halt> {
        let Some(reader) = &mut self.tap else { return self.stderr(bytes, note) };
        reader.feed(bytes);
        self.tap_bytes += bytes.len();
        Ok(self.limits.check(Limit::Output, self.tap_bytes, "its stdout")?)
    }

    pub fn stderr(&mut self, bytes: &[u8], note: Note<'_>) -> Result<(), Halt> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.total += piece.len();
            self.limits.check(Limit::Output, self.total, "what it printed")?;
            self.unfinished_line.extend(piece);
            if piece.ends_with(b"\n") || self.unfinished_line.len() >= LONGEST_NOTE {
                self.flush(note)?;
            }
        }
        Ok(())
    }

    pub fn flush(&mut self, note: Note<'_>) -> Result<(), Halt> {
        let line = std::mem::take(&mut self.unfinished_line);
        let text = String::from_utf8_lossy(line.strip_suffix(b"\n").unwrap_or(&line));
        match &mut self.tap {
            _ if line.is_empty() => {}
            Some(reader) => reader.remark(Info::diag(text).tagged("STDERR")),
            None => note(Info::note(text))?,
        }
        Ok(())
    }
}
