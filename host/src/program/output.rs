//! Reading a program's stdout as TAP, and its stderr as diagnostics.

use std::ops::ControlFlow;

use provebox_facets::Info;

use crate::limits::{Limit, Limits};
use crate::tap::Reader;

/// A longer line of stderr becomes several diagnostics.
const LONGEST_LINE: usize = 64 * 1024;

/// Takes a program's two streams as they come.
pub struct Output {
    reader: Reader,
    limits: Limits,
    /// The last, incomplete line of stderr.
    stderr: Vec<u8>,
    /// How much of stderr has been reported.
    shown: usize,
}

impl Output {
    pub fn new(reader: Reader, limits: Limits) -> Self {
        Self { reader, limits, stderr: Vec::new(), shown: 0 }
    }

    /// Reads more of the two streams. Returns `Break` after a bail-out, to stop the program.
    pub fn take(&mut self, [stdout, stderr]: [Vec<u8>; 2]) -> ControlFlow<()> {
        self.reader.feed(&stdout);
        self.stderr.extend(stderr);
        let whole_lines =
            self.stderr.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
        self.show_stderr(if self.stderr.len() > LONGEST_LINE {
            self.stderr.len()
        } else {
            whole_lines
        });
        if self.reader.has_bailed_out() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Reports what is left of stderr, and gives back the reader.
    pub fn finish(mut self) -> Reader {
        self.show_stderr(self.stderr.len());
        self.reader
    }

    fn show_stderr(&mut self, length: usize) {
        let bytes: Vec<u8> = self.stderr.drain(..length).collect();
        let was_within = self.shown <= self.limits.most(Limit::Output);
        self.shown += length;
        match self.limits.check(Limit::Output, self.shown, "the rest of stderr is not shown: it") {
            Err(breach) if was_within => self.reader.remark(Info::diag(breach.to_string())),
            Ok(()) if length > 0 => {
                let text = String::from_utf8_lossy(&bytes);
                // TAP programs start their diagnostics with `# `. Strip that, since formatters add
                // their own.
                let lines: Vec<_> =
                    text.lines().map(|line| line.strip_prefix("# ").unwrap_or(line)).collect();
                self.reader.remark(Info::diag(lines.join("\n")).tagged("STDERR"));
            }
            _ => {}
        }
    }
}
