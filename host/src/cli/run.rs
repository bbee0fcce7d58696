//! `provebox run`

use std::mem::ManuallyDrop;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use anyhow::Result;
use provebox_facets::log::Layers;
use tracing::debug;

use super::args::Run;
use super::failed::Earlier;
use super::output::{exit_status, tell};
use super::project::Project;
use super::{access, bazel, formats, programs, review};
use crate::choice::ChoiceError;
use crate::config::Program;
use crate::engine::{Cache, Engine};
use crate::process::{descriptors, orphans};
use crate::report::{Dispatcher, Ending, Style};
use crate::schedule::{Jobs, Schedule, Verdict};
use crate::stop::{Stop, stop_on_signals};
use crate::suite::{self, Member, Naming};
use crate::testing::{Launcher, Services};
use crate::text::reason;
use crate::update::Updates;
use crate::{clock, stage};

/// The most flaky files and tests that `--fail-flaky` names.
const MOST_FLAKY: usize = 20;

pub fn run(args: &Run, stop: &Stop) -> Result<u8> {
    let (started, stamp) = (Instant::now(), clock::stamp());
    if args.review {
        review::check_terminal()?;
    }
    let (mut config, limits) = args.bounds.configure()?;
    let given =
        args.programs.iter().map(|(name, path)| (name.clone(), Program::Given(path.clone())));
    config.programs.extend(given);
    let harness = args.prove.harness(&config, args.reporting.verbose)?;
    let naming = if harness.exec.is_some() { Naming::Exec } else { args.paths.naming() };
    if matches!(naming, Naming::Usual) {
        for (name, _) in config.runners.rows.iter().filter(|(_, row)| !row.has_claims()) {
            tell(&format_args!("the runner `{name}` gets no file; give it `files`, or use --as"));
        }
    }
    let mut members = suite::discover(&config, &args.paths.paths, naming)?;
    let formats =
        args.reporting.formats(&config, members.iter().map(|member| member.path.as_path()))?;
    if args.bounds.untrusted {
        formats::refuse_planted_links(&formats, &config.root)?;
    }

    stop_on_signals(stop.clone())?;
    orphans::adopt();
    let cache = Cache::locate();
    // The launcher is never dropped, since unloading its plugins would only delay the exit.
    let launcher = ManuallyDrop::new(Launcher::new(Engine::new(cache.clone(), limits)?));
    stage::preload(&launcher, &members, &config);
    let mut project = Project::new(&config, &launcher, stop);
    project.selection = args.choice.selection();
    project.jobs = possible_jobs(args.jobs.map_or(project.jobs, Into::into));
    access::shape_for_run(&mut project, args)?;
    let _programs = programs::provide(&mut project)?;
    let policy = Arc::new(project.confine(cache.as_ref(), args.reporting.quiet)?);

    project.check_options()?;
    let (shard, history) = args.choice.narrow(&mut members, &project)?;
    let (jobs, fail_fast, retries) = (project.jobs, args.fail_fast, args.retries);
    let schedule = Schedule { jobs, seconds: history.seconds(), fail_fast, retries };

    debug!(project = ?config.root, files = members.len(), jobs, "the run starts");
    let names = policy.guarantees().layers.iter().map(|layer| layer.name().into()).collect();
    let style = Style {
        shard,
        layers: Some(Layers { names }),
        retries: retries > 0,
        ..args.reporting.style(members.len() as u64, jobs == 1, stamp)
    };
    let may_choose = members.len() == 1
        && args.reporting.formats.is_empty()
        && formats.len() == 1
        && retries == 0;
    let first_format = formats[0].name.clone();
    let mut dispatcher = Dispatcher::open(launcher.engine(), formats, style, stop.clone())?;
    let earlier = Earlier::new(&config.root, limits);
    // If the log cannot be created, as in a read-only project, the run goes on without one.
    match bazel::store(&config.root).create_log(stamp) {
        Ok(log) => dispatcher.keep_journal(log),
        Err(error) => debug!(%error, "no event log is stored"),
    }

    let verdicts: Vec<_> = members.iter().map(|_| OnceLock::new()).collect();
    let services = project.services(policy.clone(), Arc::new(|_| ()));
    let updates = &Updates::new(args.review);
    let outcome = dispatcher.serve(|outbox| {
        let notices = outbox.clone();
        let services = Arc::new(Services {
            formats: formats::for_tests(
                &config,
                launcher.engine().clone(),
                &first_format,
                may_choose.then(|| outbox.clone()),
            ),
            updating: args.update || args.review,
            notice: Arc::new(move |text| notices.notice(text)),
            ..services
        });
        let (config, harness, launcher) = (&config, &harness, &*launcher);
        let (members, verdicts) = (&members[..], &verdicts[..]);
        let ran = Jobs {
            config,
            harness,
            launcher,
            services,
            outbox,
            schedule,
            updates,
            members,
            verdicts,
        }
        .run();
        policy.shut_down();
        orphans::kill_all();

        let mut problems =
            Vec::from_iter(ran.err().map(|error| ChoiceError::Job(error).to_string()));
        problems.extend(
            policy
                .gather_coverage()
                .err()
                .map(|it| format!("cannot gather the coverage: {}", reason(&it))),
        );
        problems.extend(has_no_match(members, verdicts).then(|| ChoiceError::NoMatch.to_string()));
        problems.extend(flaky_problem(verdicts).filter(|_| args.fail_flaky));
        Ending { seconds: clock::seconds(started.elapsed()), signal: None, problems }
    });
    earlier.record(&members, &verdicts);
    policy.explanation().iter().for_each(|explanation| tell(explanation));
    if args.keep {
        tell(&format_args!("the scratch folders are kept in {}", policy.scratch_root().display()));
    }
    if args.review && stop.reason().is_none() {
        review::review(updates, args.reporting.color_choice().unwrap_or(true), stop)?;
    }
    Ok(exit_status(outcome))
}

/// As many of the wanted jobs as the limit on open files allows. Tells the user if that is fewer.
fn possible_jobs(wanted: usize) -> usize {
    let jobs = descriptors::provide_for(wanted);
    if jobs < wanted {
        tell(&format_args!("using -j{jobs}; -j{wanted} needs more open files than `ulimit -Hn`"));
    }
    jobs
}

/// Whether every file ran only to see if a filter matches one of its tests, and none did.
fn has_no_match(members: &[Member], verdicts: &[OnceLock<Verdict>]) -> bool {
    let was_in_vain = |(member, verdict): (&Member, &OnceLock<Verdict>)| {
        member.is_doubtful && verdict.get().is_some_and(|verdict| !verdict.has_chosen_test)
    };
    !members.is_empty() && members.iter().zip(verdicts).all(was_in_vain)
}

fn flaky_problem(verdicts: &[OnceLock<Verdict>]) -> Option<String> {
    let flaky = verdicts.iter().flat_map(OnceLock::get).flat_map(|verdict| &verdict.flaky);
    let mut names: Vec<_> = flaky.cloned().collect();
    names.sort();
    if names.len() > MOST_FLAKY {
        let more = names.split_off(MOST_FLAKY).len();
        names.push(format!("and {more} more"));
    }
    (!names.is_empty()).then(|| format!("flaky, which --fail-flaky forbids: {}", names.join(", ")))
}
