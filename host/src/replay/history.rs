//! What earlier logs say of each file and test, without reading their events.

use std::collections::BTreeMap;
use std::path::PathBuf;

use provebox_facets::Mark;
use provebox_facets::log::{Boundary, FACET};

use super::{Log, LogError};
use crate::hub::test_id;
use crate::limits::Limits;
use crate::stop::Stop;

#[derive(Debug, Default)]
pub struct History {
    /// The latest run of each file, by name: whether it passed, and how long it took if it ended.
    files: BTreeMap<String, (bool, Option<f64>)>,
    /// How long each test took, by its id. Only `read_with_tests` fills this.
    pub test_seconds: BTreeMap<String, f64>,
}

impl History {
    /// Reads `logs`, which must be newest first, and stops once every file in `wanted` has been
    /// seen. Also returns an error for each log that could not be read.
    pub fn read(
        logs: &[PathBuf],
        wanted: Option<&[&str]>,
        limits: Limits,
    ) -> (Self, Vec<LogError>) {
        Self::read_facets(logs, wanted, limits, &[FACET])
    }

    /// Reads all of these logs, and the marks of their tests too.
    pub fn read_with_tests(logs: &[PathBuf], limits: Limits) -> (Self, Vec<LogError>) {
        Self::read_facets(logs, None, limits, &[FACET, Mark::FACET])
    }

    fn read_facets(
        logs: &[PathBuf],
        wanted: Option<&[&str]>,
        limits: Limits,
        facets: &[&str],
    ) -> (Self, Vec<LogError>) {
        let (mut history, mut errors) = (Self::default(), Vec::new());
        for path in logs {
            if wanted
                .is_some_and(|names| names.iter().all(|name| history.files.contains_key(*name)))
            {
                break;
            }
            match Log::open(path, limits, Stop::default()) {
                Ok(log) if log.header.is_some() => history.add(log, facets),
                Ok(log) => errors.push(LogError::NotALog(log.name)),
                Err(error) => errors.push(error),
            }
        }
        (history, errors)
    }

    pub fn has_failed(&self, name: &str) -> bool {
        self.files.get(name).is_some_and(|(passed, _)| !passed)
    }

    /// Whether the file's latest run was killed before its end.
    pub fn is_unfinished(&self, name: &str) -> bool {
        self.files.get(name).is_some_and(|(_, seconds)| seconds.is_none())
    }

    pub fn failures(self) -> impl Iterator<Item = String> {
        self.files.into_iter().filter(|(_, (passed, _))| !passed).map(|(name, _)| name)
    }

    pub fn seconds(&self) -> BTreeMap<String, f64> {
        self.files
            .iter()
            .filter_map(|(name, (_, seconds))| Some((name.clone(), (*seconds)?)))
            .collect()
    }

    fn add(&mut self, mut log: Log, facets: &[&str]) {
        // The current file in this log, and whether no newer log has a run of it.
        let (mut file, mut is_latest) = (String::new(), false);
        while let Some(event) = log.lines.next_with(facets) {
            match (Boundary::of(&event), Mark::of(&event)) {
                (Some(Ok(Boundary::FileStart(start))), _) => {
                    is_latest = !self.files.contains_key(&start.name);
                    file = start.name;
                    self.files.entry(file.clone()).or_insert((false, None));
                }
                (Some(Ok(Boundary::FileEnd(end))), _) if std::mem::take(&mut is_latest) => {
                    self.files.insert(file.clone(), (end.passed(), Some(end.seconds)));
                }
                (_, Some(Mark::TestEnd(test))) => {
                    self.test_seconds.entry(test_id(&file, &test.name)).or_insert(test.seconds);
                }
                _ => {}
            }
        }
    }
}
