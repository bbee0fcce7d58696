//! The state of the run as a whole, for progress and for the verdict.

use std::collections::BTreeMap;
use std::time::Instant;

use provebox_facets::{Progress, Running};

use super::Step;
use crate::hub::{Call, Record};

#[derive(Default)]
pub struct Board {
    running: BTreeMap<u64, (Running, Instant)>,
    pub ended: u64,
    pub failed: u64,
}

impl Board {
    pub fn note(&mut self, file: u64, step: &Step) {
        match step {
            Step::Start(start) => {
                let running = Running { name: start.name.clone(), ..Running::default() };
                self.running.insert(file, (running, Instant::now()));
            }
            Step::Record(Record { call: Call::Write { event, .. }, .. })
                if event.assert.is_some() =>
            {
                self.running.entry(file).and_modify(|(running, _)| running.assertions += 1);
            }
            Step::Record(_) => {}
            Step::End(end) => {
                self.running.remove(&file);
                self.ended += 1;
                self.failed += u64::from(!end.passed());
            }
        }
    }

    pub fn progress(&self, columns: u32) -> Progress {
        let timed = |(running, since): &(Running, Instant)| Running {
            seconds: since.elapsed().as_secs_f64(),
            ..running.clone()
        };
        Progress {
            ended: self.ended,
            running: self.running.values().map(timed).collect(),
            columns,
            extra: Vec::new(),
        }
    }
}
