//! Choosing files and tests, by what the command line names and by the filters.

pub mod shard;

use std::io;

use provebox_text::{counted, nearest, suggest};

use crate::policy::Origin;
use crate::stage::Catalogue;
use crate::suite::{Kind, Member, Pick};
use crate::testing::{Coupling, Listing, ListingEnd, Selection, Test, TestSet};
use crate::text;

#[derive(Debug, thiserror::Error)]
pub enum ChoiceError {
    #[error("cannot start a job: {0}")]
    Job(#[from] io::Error),
    #[error("{0}: {1}")]
    Pick(String, PickError),
    #[error("no test matches the filters and tags given")]
    NoMatch,
}

#[derive(Debug, thiserror::Error)]
pub enum PickError {
    #[error("it has no named tests, so it can only be run as a whole")]
    NoTests,
    #[error("each of its tests needs those before it, so it can only be run as a whole")]
    Sequence,
    #[error("it has no test named `{0}`; {1}")]
    UnknownName(String, String),
    #[error("no test starts at line {0} or before it")]
    NoneBefore(u32),
    #[error("it has no line {0}, only {lines}", lines = counted(*.1, "line"))]
    PastEnd(u32, u64),
    #[error(
        "the test at line {0} is not known without running the assertion or command before it; \
         choose it as FILE::NAME"
    )]
    Unlisted(u32),
}

/// Whether the files' tests have to be listed in order to choose: there is a filter or a tag, or
/// the command line names a test.
pub fn needs_listing(members: &[Member], selection: &Selection) -> bool {
    !selection.is_everything() || members.iter().any(|member| !member.picks.is_empty())
}

/// Keeps only the files that have a chosen test, and sets `only` on those whose tests the command
/// line names.
pub fn choose(catalogue: &Catalogue<'_>, members: &mut Vec<Member>) -> Result<(), ChoiceError> {
    let selection = &catalogue.services.selection;
    let is_listed =
        |member: &Member| !member.picks.is_empty() || !selection.takes_all_of(&member.name);
    let mut listings =
        catalogue.list(members.iter().filter(|member| is_listed(member)))?.into_iter();

    let mut chosen = Vec::new();
    for mut member in members.drain(..) {
        if let Some(listing) = is_listed(&member).then(|| listings.next()).flatten() {
            let lines = || text::read_lossy(&member.path, &catalogue.services.limits).ok();
            member.only =
                resolve(&member.picks, &listing, || Some(lines()?.lines().count() as u64))
                    .map_err(|error| ChoiceError::Pick(member.name.clone(), error))?;
            if !filter(&mut member, &listing, selection) {
                continue;
            }
        }
        chosen.push(member);
    }
    *members = chosen;
    if members.is_empty() { Err(ChoiceError::NoMatch) } else { Ok(()) }
}

/// The names of the tests that are picked, or `None` for the whole file.
fn resolve(
    picks: &[Pick],
    Listing { roster, end }: &Listing,
    count_lines: impl Fn() -> Option<u64>,
) -> Result<Option<TestSet>, PickError> {
    let is_complete = match end {
        _ if picks.is_empty() => return Ok(None),
        _ if roster.coupling == Some(Coupling::Sequence) => return Err(PickError::Sequence),
        // The file is broken. Run all of it, so that the user sees its error rather than "no such
        // test".
        ListingEnd::Failed(_) | ListingEnd::Refused(_) => return Ok(None),
        ListingEnd::Complete if roster.tests.is_empty() => return Err(PickError::NoTests),
        ListingEnd::Complete => true,
        ListingEnd::CutShort => false,
    };
    let mut names = TestSet::new();
    for pick in picks {
        match *pick {
            // If the listing was cut short, the run checks that there is such a test.
            Pick::Name(ref name) if roster.has(name) || !is_complete => {
                _ = names.insert(name.clone())
            }
            Pick::Name(ref name) => {
                let known: Vec<_> = roster.tests.iter().map(|test| &test.name).collect();
                return Err(PickError::UnknownName(name.clone(), advice(name, &known)));
            }
            Pick::Line(line) => {
                if let Some(count) = count_lines().filter(|&count| count < line.into()) {
                    return Err(PickError::PastEnd(line, count));
                }
                if !is_complete && roster.tests.iter().all(|test| test.line < line) {
                    return Err(PickError::Unlisted(line));
                }
                names.extend(at_line(&roster.tests, line)?);
            }
        }
    }
    Ok(Some(names))
}

fn advice(name: &str, known: &[&String]) -> String {
    /// A message names no more tests than this.
    const MOST: usize = 10;

    match nearest(name, known) {
        None if known.len() > MOST => "`provebox list --tests` prints their names".into(),
        _ => suggest(name, known),
    }
}

/// The tests that start at this line, or else nearest before it. A loop may start several.
fn at_line(tests: &[Test], line: u32) -> Result<impl Iterator<Item = String>, PickError> {
    let starts = tests.iter().map(|test| test.line).filter(|start| (1..=line).contains(start));
    let start = starts.max().ok_or(PickError::NoneBefore(line))?;
    Ok(tests.iter().filter(move |test| test.line == start).map(|test| test.name.clone()))
}

/// Whether a file has to run under the filters. A file that could not be listed to its end is kept,
/// since it may have a chosen test further on.
fn filter(member: &mut Member, Listing { roster, end }: &Listing, selection: &Selection) -> bool {
    let by_name = selection.includes(&[&member.name], &[]);
    let has_any = match &member.only {
        Some(only) if only.iter().any(|name| !roster.has(name)) => Some(true),
        Some(only) => Some(!only.is_disjoint(&roster.chosen())),
        None => roster.has_any_chosen(),
    };
    let consists_of_tests = roster.coupling.is_some() || has_any.is_some();
    match end {
        _ if roster.coupling == Some(Coupling::Sequence) => by_name,
        ListingEnd::Refused(_) => by_name || member.kind.origin() == Origin::Provebox,
        _ if !consists_of_tests => by_name,
        // A program does not see our filters, so give it the names of the chosen tests.
        _ if matches!(member.kind, Kind::Program(_)) && !by_name => {
            member.restrict(roster.chosen())
        }
        ListingEnd::Failed(_) => true,
        ListingEnd::Complete => has_any.unwrap_or(by_name),
        ListingEnd::CutShort => {
            member.is_doubtful = !by_name && has_any != Some(true);
            true
        }
    }
}
