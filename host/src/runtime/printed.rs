//! What a test's guests write to their own stdout and stderr.

use provebox_facets::{Event, Frame, Info};
use wasmtime::Result;

use super::guest::lock;
use super::session::Session;
use crate::limits::Limit;
use crate::tap::Reader;

/// A longer line becomes several notes.
const LONGEST_NOTE: usize = 64 * 1024;

#[derive(Default)]
pub struct Printed {
    total: usize,
    unfinished_line: Vec<u8>,
    /// For a WASI command, whose stdout is its results.
    tap: Option<Reader>,
    tap_bytes: usize,
}

impl Session {
    pub(super) fn read_stdout_as_tap(&self, reader: Reader) {
        lock(&self.printed).tap = Some(reader);
    }

    pub(super) fn take_tap_reader(&self) -> Option<Reader> {
        _ = self.flush_printed();
        lock(&self.printed).tap.take()
    }

    pub(super) fn print_stdout(&self, bytes: &[u8]) -> Result<()> {
        let mut printed = lock(&self.printed);
        let Some(reader) = &mut printed.tap else {
            drop(printed);
            return self.print(bytes);
        };
        reader.feed(bytes);
        printed.tap_bytes += bytes.len();
        Ok(self.watch.limits().check(Limit::Output, printed.tap_bytes, "its stdout")?)
    }

    /// Turns lines into notes, which no reader can take for results.
    pub(super) fn print(&self, bytes: &[u8]) -> Result<()> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            let mut printed = lock(&self.printed);
            printed.total += piece.len();
            self.watch.limits().check(Limit::Output, printed.total, "what it printed")?;
            printed.unfinished_line.extend(piece);
            if piece.ends_with(b"\n") || printed.unfinished_line.len() >= LONGEST_NOTE {
                drop(printed);
                self.flush_printed()?;
            }
        }
        Ok(())
    }

    pub(super) fn flush_printed(&self) -> Result<()> {
        let mut printed = lock(&self.printed);
        let line = std::mem::take(&mut printed.unfinished_line);
        let text = String::from_utf8_lossy(line.strip_suffix(b"\n").unwrap_or(&line));
        match &mut printed.tap {
            _ if line.is_empty() => {}
            Some(reader) => reader.remark(Info::diag(text).tagged("STDERR")),
            None => self
                .stack()
                .send(Event::from(Info::note(text)).at(Frame::new(&self.file.name, 0)))?,
        }
        Ok(())
    }
}
