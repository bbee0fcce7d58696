//! Running the files of a suite, each on one of a few threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;
use std::{io, thread};

use provebox_facets::{FileEnd, FileStart};

use super::{Kind, Member};
use crate::clock;
use crate::limits::Limits;
use crate::report::{Outbox, STACK_BYTES};
use crate::runtime::{Entry, Executor, Plugin, Services, TestFile};
use crate::text;

/// Starts the files in order, until all have run or the run is told to stop.
/// Fails if a job could not start; the others still do its share.
pub fn run(
    members: &[Member],
    jobs: usize,
    services: &Arc<Services>,
    limits: &Limits,
    outbox: &Outbox,
) -> io::Result<()> {
    let next = AtomicUsize::new(0);
    let job = || {
        let executor = Executor::new()?;
        while services.stop.reason().is_none() {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(member) = members.get(index) else { break };
            let Member { name, path, .. } = member.clone();

            let started = Instant::now();
            let start = FileStart {
                name: name.clone(),
                index: index as u64,
                stamp: clock::stamp(),
                extra: Vec::new(),
            };
            let sink = outbox.start_file(start);
            let end = services.run(
                &executor,
                TestFile { index, name, path },
                entry(member, services, limits),
                sink,
            );
            outbox.end_file(
                index as u64,
                FileEnd { seconds: clock::seconds(started.elapsed()), ..end },
            );
        }
        Ok(())
    };
    thread::scope(|scope| {
        let spawn = |_| {
            thread::Builder::new()
                .name("job".into())
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, job)
        };
        let threads: Vec<_> = (0..jobs.min(members.len())).map(spawn).collect();
        threads.into_iter().try_for_each(|thread| {
            thread?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

fn entry(member: &Member, services: &Services, limits: &Limits) -> Entry {
    if let Some(target) =
        member.link.as_ref().filter(|target| !services.policy.guests_may_read(target))
    {
        let why = format!(
            "it is a link to {}, which is outside the project and needs --allow-read",
            target.display()
        );
        return Entry::Refused(0, why);
    }
    match member.kind {
        Kind::Component => Entry::Component,
        Kind::Unsupported(kind) => {
            Entry::Refused(0, format!("this version of provebox cannot run {kind}"))
        }
        Kind::Text(runner) => match text::read_text(&member.path, limits) {
            Ok(source) => Entry::Runner(Plugin::Bundled(runner), source),
            Err(error) => Entry::Refused(error.line(), error.to_string()),
        },
    }
}
