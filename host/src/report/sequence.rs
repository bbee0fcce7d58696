//! Keeps each file's steps together, though files run at the same time.
//!
//! One file at a time has the *floor*, like a speaker in a debate: its steps pass straight through.
//! The steps of other files are held back, in memory at first, then in a temporary file.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use super::{ReportError, Step};

const MOST_IN_MEMORY: usize = 4 << 20;

#[derive(Clone, Copy, Debug)]
pub enum Order {
    /// The floor passes from each file to the next in the suite.
    Suite,
    /// A file gets the floor when it ends, or once no other can end before it.
    Ending { files: u64, one_at_a_time: bool },
    /// A file gets the floor when it ends, and never before.
    Ended,
}

#[derive(Default)]
struct Held {
    /// The parts of the temporary file that come before `steps`.
    spilled: Vec<Range<u64>>,
    steps: Vec<Step>,
    ended: bool,
}

pub struct Sequence {
    order: Order,
    floor: Option<u64>,
    /// How many files have passed through to their end.
    passed: u64,
    held: BTreeMap<u64, Held>,
    in_memory: usize,
    spill: Option<File>,
}

type Result<T = ()> = std::result::Result<T, ReportError>;

impl Sequence {
    pub fn new(order: Order) -> Self {
        Self { order, floor: None, passed: 0, held: BTreeMap::new(), in_memory: 0, spill: None }
    }

    /// Takes a step, and emits all that may now be shown.
    pub fn push(
        &mut self,
        file: u64,
        step: Cow<'_, Step>,
        emit: &mut impl FnMut(Cow<'_, Step>) -> Result,
    ) -> Result {
        // A file that starts again is being retried, and only its last attempt is shown.
        if let (Step::Start(_), Some(earlier)) = (&*step, self.held.get_mut(&file)) {
            self.in_memory -= std::mem::take(earlier).steps.iter().map(Step::size).sum::<usize>();
        }
        let ends = matches!(*step, Step::End(_));
        if self.floor == Some(file) {
            emit(step)?;
            if ends {
                self.floor = None;
                self.passed += 1;
            }
        } else {
            self.in_memory += step.size();
            let held = self.held.entry(file).or_default();
            held.steps.push(step.into_owned());
            held.ended = ends;
        }
        while self.floor.is_none()
            && let Some(next) = self.due()
        {
            self.release(next, emit)?;
        }
        if self.in_memory > MOST_IN_MEMORY {
            self.spill()?;
        }
        Ok(())
    }

    /// Emits the files that are still held back at the end of the run, as when an earlier file
    /// never started.
    pub fn finish(&mut self, emit: &mut impl FnMut(Cow<'_, Step>) -> Result) -> Result {
        while let Some(&next) = self.held.keys().next() {
            self.release(next, emit)?;
        }
        Ok(())
    }

    fn due(&self) -> Option<u64> {
        match self.order {
            Order::Suite => Some(self.passed).filter(|next| self.held.contains_key(next)),
            Order::Ended => self.held.iter().find(|(_, held)| held.ended).map(|(&file, _)| file),
            Order::Ending { files, one_at_a_time } => {
                let alone = one_at_a_time || self.passed + 1 == files;
                self.held.iter().find(|(_, held)| held.ended || alone).map(|(&file, _)| file)
            }
        }
    }

    fn release(&mut self, file: u64, emit: &mut impl FnMut(Cow<'_, Step>) -> Result) -> Result {
        let held = self.held.remove(&file).unwrap_or_default();
        if let Some(spill) = &mut self.spill {
            for part in held.spilled {
                spill.seek(SeekFrom::Start(part.start))?;
                let reader = BufReader::new(spill.take(part.end - part.start));
                for step in serde_json::Deserializer::from_reader(reader).into_iter() {
                    emit(Cow::Owned(step.map_err(io::Error::from)?))?;
                }
            }
        }
        for step in held.steps {
            self.in_memory -= step.size();
            emit(Cow::Owned(step))?;
        }
        if held.ended {
            self.passed += 1;
        } else {
            self.floor = Some(file);
        }
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = match &mut self.spill {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        let mut start = file.seek(SeekFrom::End(0))?;
        let mut writer = BufWriter::new(file);
        for held in self.held.values_mut().filter(|held| !held.steps.is_empty()) {
            for step in std::mem::take(&mut held.steps) {
                serde_json::to_writer(&mut writer, &step)?;
            }
            let end = writer.stream_position()?;
            held.spilled.push(start..end);
            start = end;
        }
        self.in_memory = 0;
        writer.flush()
    }
}

#[cfg(test)]
mod tests {
    use provebox_facets::{Event, FileEnd, FileStart};

    use super::*;
    use crate::hub::{Call, Record};

    fn step(file: u64, kind: char, name: &str) -> Step {
        let event = Box::new(Event::assertion(true, name));
        match kind {
            '(' => Step::Start(FileStart { index: file, ..FileStart::default() }),
            ')' => Step::End(FileEnd { exit_code: file as u8, ..FileEnd::default() }),
            _ => {
                Step::Record(Record { call: Call::Write { event, number: file }, buffered: false })
            }
        }
    }

    /// Pushes the steps of a script, and returns what is emitted after each. `0(` starts file 0,
    /// `0.` is one of its events, and `0)` ends it.
    fn play(order: Order, script: &str, name: &str) -> String {
        let mut sequence = Sequence::new(order);
        let mut shown = Vec::new();
        for word in script.split(' ').map(Some).chain([None]) {
            let mut now = String::new();
            let mut emit = |emitted: Cow<'_, Step>| {
                let all = (0..3).flat_map(|file| "(.)".chars().map(move |kind| (file, kind)));
                let (file, kind) =
                    all.into_iter().find(|&(f, k)| step(f, k, name) == *emitted).unwrap();
                now += &format!("{file}{kind}");
                Ok(())
            };
            match word.map(str::as_bytes) {
                Some(&[file, kind]) => {
                    let file = u64::from(file - b'0');
                    sequence
                        .push(file, Cow::Owned(step(file, kind.into(), name)), &mut emit)
                        .unwrap();
                }
                _ => sequence.finish(&mut emit).unwrap(),
            }
            assert!(sequence.in_memory <= MOST_IN_MEMORY);
            shown.push(now);
        }
        shown.join("|")
    }

    #[test]
    fn in_suite_order_the_first_file_streams() {
        let shown = play(Order::Suite, "0( 1( 1. 0. 1) 2( 0) 2. 2)", "");
        assert_eq!(shown, "0(|||0.|||0)1(1.1)2(|2.|2)|");
    }

    #[test]
    fn in_order_of_ending_the_last_file_streams() {
        let order = Order::Ending { files: 2, one_at_a_time: false };
        assert_eq!(play(order, "0( 1( 0. 1. 1) 0. 0)", ""), "||||1(1.1)0(0.|0.|0)|");
    }

    #[test]
    fn a_file_that_never_came_holds_none_back_for_ever() {
        assert_eq!(play(Order::Suite, "2( 2) 1( 1)", ""), "||||1(1)2(2)");
    }

    #[test]
    fn spilled_steps_come_back_whole_and_in_order() {
        let script = "0( 1( 2( 1. 2. 1. 2. 1. 2) 1) 0)";
        let large = "x".repeat(MOST_IN_MEMORY / 2);
        assert_eq!(play(Order::Suite, script, &large), play(Order::Suite, script, ""));
    }
}
