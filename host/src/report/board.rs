//! The state of the run as a whole, for progress and for the verdict.

use std::collections::BTreeMap;
use std::time::Instant;

use provebox_facets::{FileStart, Progress, Running};

use super::Step;
use crate::hub::{Call, Record};

#[derive(Default)]
pub struct Board {
    running: BTreeMap<u64, Underway>,
    pub ended: u64,
    pub failed: u64,
}

struct Underway {
    file: FileStart,
    since: Instant,
    assertions: u64,
}

impl Board {
    pub fn note(&mut self, index: u64, step: &Step) {
        match step {
            Step::Start(file) => {
                self.running.insert(
                    index,
                    Underway { file: file.clone(), since: Instant::now(), assertions: 0 },
                );
            }
            Step::Record(Record { call: Call::Write { event, .. }, .. })
                if event.assert.is_some() =>
            {
                self.running.entry(index).and_modify(|underway| underway.assertions += 1);
            }
            Step::Record(_) => {}
            Step::End(end) => {
                self.running.remove(&index);
                self.ended += 1;
                self.failed += u64::from(!end.passed());
            }
        }
    }

    /// The files that have begun and not ended.
    pub fn started(&self) -> impl Iterator<Item = &FileStart> {
        self.running.values().map(|underway| &underway.file)
    }

    pub fn progress(&self, columns: u32) -> Progress {
        let running = self.running.values().map(|Underway { file, since, assertions }| Running {
            name: file.name.clone(),
            assertions: *assertions,
            seconds: since.elapsed().as_secs_f64(),
        });
        Progress { ended: self.ended, running: running.collect(), columns, extra: Vec::new() }
    }
}
