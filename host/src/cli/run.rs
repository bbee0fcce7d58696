//! `provebox run`

use std::mem::ManuallyDrop;
use std::num::NonZero;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Instant;

use provebox_facets::log::{Layers, Shard};

use super::args::{Choice, Run};
use super::failed::Earlier;
use super::{Result, access, exit_status, formats, tell};
use crate::clock;
use crate::config::Config;
use crate::limits::Limits;
use crate::process::{orphans, stop_on_signals};
use crate::replay::History;
use crate::report::{Dispatcher, Ending, Outbox, Style};
use crate::runtime::{Cache, Runtime, Services};
use crate::stop::Stop;
use crate::store::Store;
use crate::suite::{self, Jobs, Member, Schedule, Suites, shard};

pub fn run(args: &Run, stop: &Stop) -> Result<u8> {
    let (started, stamp) = (Instant::now(), clock::stamp());
    let (config, limits) = args.bounds.configure()?;
    let harness = args.prove.harness(&config, args.reporting.verbose)?;
    let mut members = suite::discover(&config, &args.paths.paths, harness.exec.is_some())?;
    let formats =
        args.reporting.formats(&config, members.iter().map(|member| member.path.as_path()))?;
    if args.bounds.untrusted {
        formats::refuse_planted_links(&formats, &config.root)?;
    }
    let cores = thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
    let jobs = args.jobs.unwrap_or(config.proverc.jobs.unwrap_or(cores).min(cores)).get();

    stop_on_signals(stop.clone())?;
    orphans::adopt();
    let cache = Cache::locate();
    // Unloading its plugins would only delay the exit.
    let runtime = ManuallyDrop::new(Runtime::new(cache.clone(), limits)?);
    if harness.exec.is_none() {
        suite::preload(&runtime, &members, &config);
    }
    let policy = Arc::new(access::confine(args, &config, limits, cache.as_ref())?);

    let selection = args.choice.selection();
    let first_format = formats[0].name.clone();
    let make_jobs = |outbox: Outbox, may_choose: bool, suites: Suites| {
        let (notices, selection) = (outbox.clone(), selection.clone());
        let services = Services {
            runtime: Arc::clone(&runtime),
            policy: policy.clone(),
            tools: config.all_tools(),
            formats: formats::for_tests(&config, &first_format, may_choose.then(|| outbox.clone())),
            updating: args.update,
            is_selected: Box::new(move |names, tags| selection.includes(names, tags)),
            stop: stop.clone(),
            notice: Box::new(move |text| notices.notice(text)),
        };
        let updates = Default::default();
        Jobs {
            config: &config,
            harness: &harness,
            services: services.into(),
            outbox,
            updates,
            suites,
        }
    };
    if !selection.is_everything() {
        members = make_jobs(Outbox::nowhere(), false, Suites::default()).select(members, jobs)?;
        if members.is_empty() {
            return Err("no test matches the filters and tags given".into());
        }
    }
    let (shard, history) = args.choice.narrow(&mut members, &config, limits, jobs)?;
    let schedule = Schedule {
        jobs,
        seconds: history.seconds(),
        fail_fast: args.fail_fast,
        retries: args.retries,
    };

    let names = policy.guarantees().layers.iter().map(|layer| layer.name().into()).collect();
    let style = Style {
        shard,
        layers: Some(Layers { names }),
        retries: args.retries > 0,
        ..args.reporting.style(members.len() as u64, jobs == 1, stamp)
    };
    let may_choose = members.len() == 1
        && args.reporting.formats.is_empty()
        && formats.len() == 1
        && !style.retries;
    let mut dispatcher = Dispatcher::open(&runtime, formats, style, stop.clone())?;
    let earlier = Earlier::new(&config.root, limits);
    // A project that cannot be written to still runs.
    Store::of(&config.root)
        .create_log(stamp)
        .into_iter()
        .for_each(|log| dispatcher.keep_journal(log));
    let verdicts = vec![OnceLock::new(); members.len()];
    let outcome = dispatcher.serve(|outbox| {
        let failure = make_jobs(outbox, may_choose, Suites::of(&members))
            .run(&members, &schedule, &verdicts)
            .err();
        policy.shut_down();
        orphans::kill_all();
        let problems =
            failure.map(|error| format!("cannot start a job: {error}")).into_iter().collect();
        Ending { seconds: clock::seconds(started.elapsed()), signal: None, problems }
    });
    earlier.record(&members, &verdicts, selection.is_everything());
    policy.explanation().iter().for_each(|explanation| tell(explanation));
    if args.keep {
        tell(&format_args!("the scratch folders are kept in {}", policy.scratch_root().display()));
    }
    Ok(exit_status(outcome))
}

impl Choice {
    /// Applies `--shard`, `--failed` and `--shuffle`. Gives what may decide the order of starting.
    fn narrow(
        &self,
        members: &mut Vec<Member>,
        config: &Config,
        limits: Limits,
        jobs: usize,
    ) -> Result<(Option<Shard>, History)> {
        let read = |logs: &[_], members: &[Member]| {
            History::read(
                logs,
                Some(&members.iter().map(|member| &*member.name).collect::<Vec<_>>()),
                limits,
            )
        };
        let (balance, errors) = read(&self.balance, members);
        errors.into_iter().next().map_or(Ok(()), Err)?;
        let mut shard = self.shard.map(|part| shard::keep(members, part, &balance.seconds()));

        let order_matters = jobs > 1 && members.len() > jobs && self.shuffle.is_none();
        let logs =
            if self.failed || order_matters { Store::of(&config.root).logs() } else { Vec::new() };
        let (history, errors) = read(&logs, members);
        if self.failed {
            let outstanding = Store::of(&config.root).outstanding();
            if errors.len() == logs.len() && outstanding.is_none() {
                return Err(
                    "--failed needs an earlier run, and .provebox/ has no log of one".into()
                );
            }
            // A run that was killed shows only in its log.
            let outstanding = outstanding.unwrap_or_default();
            members.retain(|it| outstanding.contains(&it.name) || history.has_failed(&it.name));
            // What is left is no longer one whole part of the suite.
            shard = None;
            if members.is_empty() {
                tell(&"none of these files failed when it last ran");
            }
        }
        if let Some(seed) = self.shuffle {
            let seed = seed.or(self.seed).unwrap_or_else(|| fastrand::u32(..).into());
            tell(&format_args!(
                "shuffled with seed {seed}; repeat this order with --shuffle={seed}"
            ));
            fastrand::Rng::with_seed(seed).shuffle(members);
        }
        Ok((shard, if order_matters { history } else { History::default() }))
    }
}
