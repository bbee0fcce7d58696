//! `provebox replay`

use std::path::Path;

use super::args::Replay;
use super::output::exit_status;
use super::{bazel, formats};
use crate::choice::shard;
use crate::clock;
use crate::engine::{Cache, Engine};
use crate::replay::{self, Log};
use crate::report::{Dispatcher, Style};
use crate::stop::{Stop, stop_on_signals};
use anyhow::{Context, Result};

pub fn replay(args: Replay, stop: &Stop) -> Result<u8> {
    let (config, limits) = args.bounds.configure()?;
    let latest = || {
        bazel::store(&config.root)
            .logs()
            .into_iter()
            .next()
            .context("no log was named, and .provebox/ has none")
    };
    let paths = if args.logs.is_empty() { vec![latest()?] } else { args.logs };
    let inputs = paths.iter().map(|path| if path == "-" { Path::new("/dev/stdin") } else { path });
    let formats = args.reporting.formats(&config, inputs)?;
    if args.bounds.untrusted {
        formats::refuse_planted_links(&formats, &config.root)?;
    }

    stop_on_signals(stop.clone())?;
    let logs = paths.iter().map(|path| Log::open(path, limits, stop.clone()));
    let logs = logs.collect::<Result<Vec<_>, _>>()?;
    let stamp = logs.iter().filter_map(Log::stamp).reduce(f64::min).unwrap_or_else(clock::stamp);
    let layers = logs.first().and_then(Log::layers);
    let style = Style {
        layers: layers.filter(|_| logs.iter().all(|log| log.layers() == layers)).cloned(),
        ..args.reporting.style(logs.iter().map(Log::files).sum(), true, stamp)
    };

    let problems =
        shard::problems(&logs.iter().filter_map(Log::shard).collect::<Vec<_>>(), args.partial);

    let engine = Engine::new(Cache::locate(), limits)?;
    let dispatcher = Dispatcher::open(&engine, formats, style, stop.clone())?;
    Ok(exit_status(dispatcher.serve(|outbox| {
        let mut ending = replay::play(logs, limits, &outbox);
        ending.problems.extend(problems);
        ending
    })))
}
