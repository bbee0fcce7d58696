//! What earlier logs say of each file, without reading their events.

use std::collections::BTreeMap;
use std::path::PathBuf;

use provebox_facets::log::Boundary;

use super::{Log, LogError};
use crate::limits::Limits;
use crate::stop::Stop;

/// The latest run of each file, by name: whether it passed, and how long it took if it ended.
#[derive(Debug, Default)]
pub struct History(BTreeMap<String, (bool, Option<f64>)>);

impl History {
    /// Reads logs, newest first, until it knows of all the files wanted, or to their end.
    /// Also gives what kept any from being read.
    pub fn read(
        logs: &[PathBuf],
        wanted: Option<&[&str]>,
        limits: Limits,
    ) -> (Self, Vec<LogError>) {
        let (mut history, mut errors) = (Self::default(), Vec::new());
        for path in logs {
            if wanted.is_some_and(|names| names.iter().all(|name| history.0.contains_key(*name))) {
                break;
            }
            match Log::open(path, limits, Stop::default()) {
                Ok(log) if log.header.is_some() => history.add(log),
                Ok(log) => errors.push(LogError::NotALog(log.name)),
                Err(error) => errors.push(error),
            }
        }
        (history, errors)
    }

    pub fn has_failed(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|(passed, _)| !passed)
    }

    pub fn failures(self) -> impl Iterator<Item = String> {
        self.0.into_iter().filter(|(_, (passed, _))| !passed).map(|(name, _)| name)
    }

    pub fn seconds(&self) -> BTreeMap<String, f64> {
        self.0.iter().filter_map(|(name, (_, seconds))| Some((name.clone(), (*seconds)?))).collect()
    }

    fn add(&mut self, mut log: Log) {
        let mut current = None;
        while let Some(boundary) = log.lines.next_boundary() {
            match boundary {
                Boundary::FileStart(start) => {
                    current = Some(start.name).filter(|name| !self.0.contains_key(name));
                    self.0.extend(current.clone().map(|name| (name, (false, None))));
                }
                Boundary::FileEnd(end) => self
                    .0
                    .extend(current.take().map(|name| (name, (end.passed(), Some(end.seconds))))),
                _ => {}
            }
        }
    }
}
