//! The run's own event log, which is written whatever the formats are.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use provebox_facets::RunEnd;
use provebox_facets::log::{Boundary, VERSION};

use super::sequence::Sequence;
use super::{ReportError, Step, Style};
use crate::hub::{Call, Record};

type Result<T = ()> = std::result::Result<T, ReportError>;

pub struct Journal {
    sequence: Sequence,
    file: BufWriter<File>,
}

impl Journal {
    pub fn new(file: File, style: &Style) -> Result<Self> {
        let mut file = BufWriter::with_capacity(64 * 1024, file);
        let Style { files, stamp, shard, ref layers, .. } = *style;
        let start = Boundary::RunStart { version: VERSION, files, stamp, shard };
        writeln!(file, "{}", start.to_json_with(layers.as_ref()).map_err(io::Error::from)?)?;
        Ok(Self { sequence: Sequence::new(style.order()), file })
    }

    pub fn step(&mut self, index: u64, step: &Step) -> Result {
        self.sequence.push(index, Cow::Borrowed(step), &mut |step| write(&mut self.file, &step))
    }

    /// Hands what is written to the kernel, where it survives a SIGKILL.
    pub fn flush(&mut self) -> Result {
        Ok(self.file.flush()?)
    }

    pub fn end(&mut self, run: &RunEnd) -> Result {
        self.sequence.finish(&mut |step| write(&mut self.file, &step))?;
        boundary(&mut self.file, &Boundary::RunEnd(run.clone()))?;
        self.flush()
    }
}

fn write(file: &mut impl Write, step: &Step) -> Result {
    match step {
        Step::Start(start) => boundary(file, &Boundary::FileStart(start.clone())),
        Step::End(end) => boundary(file, &Boundary::FileEnd(end.clone())),
        Step::Record(Record { call: Call::Write { event, .. }, .. }) => {
            serde_json::to_writer(&mut *file, event).map_err(io::Error::from)?;
            Ok(file.write_all(b"\n")?)
        }
        Step::Record(_) => Ok(()),
    }
}

fn boundary(file: &mut impl Write, boundary: &Boundary) -> Result {
    Ok(writeln!(file, "{}", boundary.to_json().map_err(io::Error::from)?)?)
}
