//! `provebox run`

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;
use std::{io, thread};

use super::args::{Access, Run};
use super::{Result, exit_status, formats, tell};
use crate::policy::{Grants, Mode, Policy};
use crate::process::{orphans, stop_on_signals};
use crate::report::{Dispatcher, Ending};
use crate::runtime::{Cache, Plugin, Runtime, Services};
use crate::stop::Stop;
use crate::{clock, suite};

pub fn run(args: Run, stop: &Stop) -> Result<u8> {
    let (started, stamp) = (Instant::now(), clock::stamp());
    let (config, limits) = args.bounds.configure()?;
    let members = suite::discover(&config, &args.selection.paths)?;
    let formats =
        args.reporting.formats(&config, members.iter().map(|member| member.path.as_path()))?;
    if args.bounds.untrusted {
        formats::refuse_planted_links(&formats, &config.root)?;
    }
    let jobs = args.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get);

    stop_on_signals(stop.clone())?;
    orphans::adopt();
    let cache = Cache::locate();
    let mode = Mode { trust: args.access.trust, keep_scratch: args.keep };
    let grants = args.access.add_to(config.grants.clone())?;
    let policy =
        Arc::new(Policy::new(&config.root, grants, mode, cache.as_ref().map(Cache::folder))?);
    let runtime = Runtime::new(cache, limits)?;
    let style = args.reporting.style(members.len() as u64, jobs == 1, stamp);

    let first_format = formats[0].name.clone();
    let may_choose = members.len() == 1 && args.reporting.formats.is_empty();

    let outcome = Dispatcher::open(&runtime, formats, style, stop.clone())?.serve(|outbox| {
        let notices = outbox.clone();
        let services = Arc::new(Services {
            runtime: runtime.clone(),
            policy: policy.clone(),
            formats: formats::for_tests(&config, &first_format, may_choose.then(|| outbox.clone())),
            tools: Plugin::bundled_tools().chain(config.tools).collect(),
            stop: stop.clone(),
            notice: Box::new(move |text| notices.notice(text)),
        });
        let failure = suite::run(&members, jobs, &services, &limits, &outbox).err();
        orphans::kill_all();
        let problems =
            failure.map(|error| format!("cannot start a job: {error}")).into_iter().collect();
        Ending { seconds: clock::seconds(started.elapsed()), signal: None, problems }
    });
    if args.keep {
        tell(&format_args!("the scratch folders are kept in {}", policy.scratch_root().display()));
    }
    Ok(exit_status(outcome))
}

impl Access {
    /// The flags add to the project's grants; `--only-programs` replaces its list.
    fn add_to(self, mut grants: Grants) -> io::Result<Grants> {
        let absolute = |paths: Vec<PathBuf>| {
            paths.into_iter().map(std::path::absolute).collect::<io::Result<Vec<_>>>()
        };
        grants.read.extend(absolute(self.allow_read)?);
        grants.write.extend(absolute(self.allow_write)?);
        grants.env.extend(self.allow_env);
        grants.net |= self.allow_net;
        grants.programs = self.only_programs.or(grants.programs);
        Ok(grants)
    }
}
