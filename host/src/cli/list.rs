//! `provebox list`

use anyhow::Result;
use provebox_text::inert_line;
use serde_json::json;

use super::args::List;
use super::output::{BROKEN, print, tell};
use super::project::Project;
use crate::choice;
use crate::engine::{Cache, Engine};
use crate::stop::{Stop, stop_on_signals};
use crate::suite::{self, Member};
use crate::testing::{Coupling, Launcher, Listing, ListingEnd, Selection};

pub fn list(args: &List, stop: &Stop) -> Result<u8> {
    let (config, limits) = args.bounds.configure()?;
    let mut members = suite::discover(&config, &args.paths.paths, args.paths.naming())?;
    let is_picked = choice::needs_listing(&members, &Selection::default());
    if !args.tests && !is_picked {
        return print_lines(members.into_iter().map(|member| member.name));
    }

    stop_on_signals(stop.clone())?;
    let launcher = Launcher::new(Engine::new(Cache::locate(), limits)?);
    let project = Project::new(&config, &launcher, stop);
    project.check_options()?;
    if is_picked {
        choice::choose(project.catalogue()?, &mut members)?;
    }
    if !args.tests {
        return print_lines(members.into_iter().map(|member| member.name));
    }
    let listings = project.catalogue()?.list(&members)?;
    let files = members.iter().zip(&listings);
    let status = match args.json {
        true => {
            print(files.map(|file| format!("{}\n", as_json(file))).collect::<String>().as_bytes())
        }
        false => print_lines(files.flat_map(ids)),
    }?;
    Ok(members.iter().zip(&listings).map(tell_of_gaps).fold(status, u8::max))
}

/// The ids of a file's chosen tests, or just the file's name if none is known.
fn ids((member, listing): (&Member, &Listing)) -> Vec<String> {
    let tests = listing.roster.tests.iter().filter(|test| test.is_chosen);
    let ids: Vec<_> = tests.map(|test| member.id(&test.name)).collect();
    if ids.is_empty() { vec![member.name.clone()] } else { ids }
}

fn as_json((member, Listing { roster, end }): (&Member, &Listing)) -> serde_json::Value {
    let tests = roster.tests.iter().filter(|test| test.is_chosen);
    let tests: Vec<_> = tests.map(|test| json!({ "name": test.name, "line": test.line })).collect();
    let coupling = match roster.coupling {
        Some(Coupling::Sequence) => "sequence",
        Some(Coupling::Isolated) => "isolated",
        Some(Coupling::Shared) | None => "shared",
    };
    let is_complete = matches!(end, ListingEnd::Complete);
    json!({
        "file": member.name,
        "path": member.path.to_string_lossy(),
        "coupling": coupling,
        "complete": is_complete,
        "tests": tests,
    })
}

/// If the listing of a file is incomplete, tells the user why. Returns the exit status for that
/// file.
fn tell_of_gaps((member, Listing { roster, end }): (&Member, &Listing)) -> u8 {
    match end {
        ListingEnd::Failed(error) | ListingEnd::Refused(error) => {
            let at = error.trace.frame.as_ref().map_or(member.name.clone(), ToString::to_string);
            tell(&format_args!("{at}: {}", error.error_messages().join("\n")));
            return BROKEN;
        }
        ListingEnd::CutShort if roster.coupling.is_some() || !roster.tests.is_empty() => {
            let why = "tests after its first assertion or command outside a test are not listed";
            tell(&format_args!("{}: {why}", member.name));
        }
        ListingEnd::CutShort | ListingEnd::Complete => {}
    }
    0
}

fn print_lines(lines: impl Iterator<Item = String>) -> Result<u8> {
    print(lines.map(|line| format!("{}\n", inert_line(&line))).collect::<String>().as_bytes())
}
