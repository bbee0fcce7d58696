//! Asking runners about files and options, without running a command.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, OnceLock};

use provebox_facets::{EndCause, Event, Frame};
use provebox_values::Cause;

use super::pool::Pool;
use super::preparation::{Prepared, Refusal, Stage};
use crate::config::{Config, ConfigError, FILE_NAME, RunnerRow};
use crate::engine::Executor;
use crate::limits::Limit;
use crate::plugin::PACKAGE;
use crate::policy::Origin;
use crate::program::Dialect;
use crate::suite::{Kind, Member};
use crate::testing::{
    Coupling, Handover, Launcher, Listing, ListingEnd, Roster, Services, TestFile,
};
use crate::text;

pub struct Catalogue<'a> {
    pub launcher: &'a Launcher,
    /// Their policy comes from `Policy::for_listing`, so no command can run.
    pub services: Arc<Services>,
    pub jobs: usize,
}

impl Catalogue<'_> {
    /// The tests of each of these files.
    pub fn list<'m>(
        &self,
        members: impl IntoIterator<Item = &'m Member>,
    ) -> io::Result<Vec<Listing>> {
        let slots: Vec<_> = members.into_iter().map(|member| (member, OnceLock::new())).collect();
        Pool::run(&slots, self.jobs, |executor, (member, slot), _| {
            slot.get_or_init(|| self.list_one(executor, member));
        })?;
        Ok(slots.into_iter().map(|(_, slot)| slot.into_inner().unwrap_or_default()).collect())
    }

    /// The roster of each file whose tests are isolated, by the file's name.
    pub fn isolated<'m>(
        &self,
        members: impl IntoIterator<Item = &'m Member>,
    ) -> io::Result<BTreeMap<String, Roster>> {
        let can_isolate = |member: &&Member| matches!(&member.kind, Kind::Text(runner, _) if self.launcher.can_isolate(runner));
        let members: Vec<_> = members.into_iter().filter(can_isolate).collect();
        let listed = members.iter().zip(self.list(members.iter().copied())?);
        let tests = |(member, Listing { roster, end }): (&&Member, Listing)| {
            let is_known = roster.is_isolated() && matches!(end, ListingEnd::Complete);
            (is_known && !roster.tests.is_empty()).then(|| (member.name.clone(), roster))
        };
        Ok(listed.filter_map(tests).collect())
    }

    /// Has each runner check its options. A runner that cannot be loaded is no error here: its
    /// files fail when they run.
    pub fn check_options(&self, config: &Config) -> io::Result<Result<(), ConfigError>> {
        let refusal = OnceLock::new();
        Pool::run(config.runners.with_options(), 1, |executor, row, _| {
            if let Some(error) = self.check_row(executor, config, row) {
                refusal.get_or_init(|| config.refusal(row, error));
            }
        })?;
        Ok(refusal.into_inner().map_or(Ok(()), Err))
    }

    fn check_row(
        &self,
        executor: &Executor,
        config: &Config,
        row: &RunnerRow,
    ) -> Option<provebox_values::Error> {
        let failed = |why| Some(Cause::Failed(why).into());
        let (stage, runner) = (self.stage(executor), row.runner.clone());
        let handover =
            Some(Handover { runner, bytes: Vec::new(), source: String::new(), is_assigned: false });
        let (name, path) = (FILE_NAME.into(), config.root.join(FILE_NAME));
        let file = Arc::new(TestFile { name, path, only: None, handover });
        let sandbox = match stage.sandbox(FILE_NAME, Origin::Provebox) {
            Ok(sandbox) => sandbox,
            Err(refusal) => return failed(refusal.why),
        };
        stage.file_run(&file, &sandbox).check_options().unwrap_or_else(|halt| match halt.cause() {
            Some(EndCause::Load | EndCause::Stopped) => None,
            _ => failed(format!("the runner's check did not end: {halt}")),
        })
    }

    pub(super) fn stage<'a>(&'a self, executor: &'a Executor) -> Stage<'a> {
        Stage { launcher: self.launcher, services: &self.services, executor }
    }

    fn list_one(&self, executor: &Executor, member: &Member) -> Listing {
        let (stage, is_stopped) = (self.stage(executor), self.services.stop.reason().is_some());
        if is_stopped || !self.may_have_tests(member) {
            return Listing::default();
        }
        match stage.prepare(member) {
            Ok((Prepared::Guest(file), sandbox)) => stage.file_run(&file, &sandbox).list(),
            Ok((Prepared::Program(dialect), _)) => self.list_program(member, dialect),
            Err(Refusal { line, why }) => {
                let error = Event::error(why).at(Frame::new(&member.name, line));
                Listing { end: ListingEnd::Refused(error.into()), ..Listing::default() }
            }
        }
    }

    /// Whether a file is worth listing. Compiling a component can take seconds, so its bytes are
    /// first searched for an import of the `tests` interface.
    fn may_have_tests(&self, member: &Member) -> bool {
        match member.kind {
            Kind::Component => {
                let interface = format!("{PACKAGE}tests@");
                let bytes =
                    text::read_bytes(&member.path, &self.services.limits, Limit::ComponentSize);
                bytes
                    .is_ok_and(|bytes| memchr::memmem::find(&bytes, interface.as_bytes()).is_some())
            }
            Kind::Text(..) => true,
            Kind::Program(dialect) => {
                dialect.tests(member.as_program(&self.services.limits)).is_some()
            }
        }
    }

    fn list_program(&self, member: &Member, dialect: &dyn Dialect) -> Listing {
        let mut listing = Listing::default();
        let Some(tests) = dialect.tests(member.as_program(&self.services.limits)) else {
            return listing;
        };
        listing.roster.coupling = Some(Coupling::Shared);
        for test in tests {
            listing.roster.add(&test.written, test.line, |name| {
                member.only.as_ref().is_none_or(|only| only.contains(name))
                    && self.services.selection.includes(&[&member.name, name], &[])
            });
        }
        listing
    }
}
