//! The back end for Landlock alone. Commands see the machine's files, and are refused most of them.
//!
//! No thread of the host enters a Landlock domain, for its children could then
//! signal or trace it. Each child enters one itself, between `clone` and `execve`.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;
use std::sync::Arc;

use tracing::debug;

use super::kernel::Restriction;
use super::landlock::{Allow, Landlock, open};
use super::seccomp::{Action, Filter};
use super::supervisor::{self, Supervisor};
use crate::confine::error::Step;
use crate::confine::{
    Backend, Confinement, Fault, FileFolders, Guarantees, HARMLESS_DEVICES, Layer, Reach, Rules,
};
use crate::process::{Group, Launch, OwnGroup, Spawner, Streams, spawn};

/// Paths are opened once and kept open, so that a test cannot redirect a rule by replacing its path
/// with a link.
type Opened = Vec<(OwnedFd, Allow)>;

#[derive(Debug)]
pub struct Roomless {
    shared: Arc<Shared>,
    guarantees: Guarantees,
}

/// What all the rulesets of a run have in common.
#[derive(Debug)]
struct Shared {
    landlock: Landlock,
    reach: Arc<Reach>,
    paths: Opened,
}

impl Roomless {
    /// Puts this thread, and those that it goes on to start, under the seccomp filter.
    pub fn new(rules: &Rules, landlock: Landlock) -> Result<Self, Fault> {
        let reach = rules.reach.clone();
        let writable =
            HARMLESS_DEVICES.iter().map(Path::new).chain(reach.write.iter().map(AsRef::as_ref));
        let paths = (reach.readable().map(|path| (path, Allow::Read)))
            .chain(writable.map(|path| (path, Allow::Write)))
            .chain([(Path::new("/dev"), Allow::List)]);
        let paths = paths.filter_map(|(path, allow)| Some((open(path).ok()?, allow))).collect();
        install_filter(rules, landlock).cannot("install a seccomp filter")?;

        let signals = (!landlock.confines_signals()).then(|| "signal your other processes".into());
        Ok(Self {
            guarantees: Guarantees {
                layers: vec![Layer::Landlock, Layer::Seccomp],
                gaps: signals.into_iter().collect(),
            },
            shared: Arc::new(Shared { landlock, reach, paths }),
        })
    }
}

fn install_filter(rules: &Rules, landlock: Landlock) -> io::Result<()> {
    let mut filter = Filter::new();
    filter.refuse_ipc();
    if !landlock.confines_truncation() {
        filter.refuse_truncation();
    }
    if !landlock.confines_signals() {
        filter.refuse_sweeping_signals();
    }
    if !rules.reach.net {
        filter.refuse_unusual_sockets();
        filter.refuse_unix_datagrams();
    }
    let completed = |action| {
        let mut filter = filter.clone();
        filter.changes_of_limits(action);
        // Under `--explain`, `socket` goes to the supervisor, which tells the observer and then
        // refuses it.
        let sockets = if rules.observer.is_some() { action } else { Action::Refuse };
        filter.all(sockets, (!rules.reach.net).then_some(libc::SYS_socket));
        filter
    };

    let mut supervised = completed(Action::Ask);
    supervised.all(Action::Ask, rules.observer.iter().flat_map(|_| supervisor::observed_calls()));
    // Start the supervisor's thread before installing the filter, which it would otherwise inherit.
    let supervisor = Supervisor::new(rules, None).start()?;
    match supervised.install() {
        Ok(listener) => supervisor(listener),
        Err(error) if rules.observer.is_some() => return Err(error),
        // The kernel allows a process one seccomp listener, and some container runtimes have
        // already installed theirs. Then refuse the calls that the supervisor would have judged.
        Err(error) => {
            debug!(%error, "cannot supervise system calls, so they are refused");
            completed(Action::Refuse).install()?;
        }
    }
    Ok(())
}

impl Backend for Roomless {
    fn guarantees(&self) -> &Guarantees {
        &self.guarantees
    }

    fn confine(&self, file: FileFolders<'_>) -> io::Result<Box<dyn Confinement>> {
        let project = self.shared.reach.project_for(file.project);
        let paths = vec![
            (open(file.scratch).cannot("open the scratch folder")?, Allow::Write),
            (open(project).cannot("open the project")?, Allow::Read),
        ];
        let ruleset = self.shared.ruleset(&paths, None).cannot("make a Landlock ruleset")?;
        Ok(Box::new(Domain { shared: self.shared.clone(), paths, ruleset }))
    }
}

impl Shared {
    fn ruleset(&self, own: &Opened, terminal: Option<BorrowedFd<'_>>) -> io::Result<OwnedFd> {
        let paths = self.paths.iter().chain(own).map(|(path, allow)| (path.as_fd(), *allow));
        let terminal = terminal.map(|terminal| (terminal, Allow::Write));
        self.landlock.ruleset(paths.chain(terminal), self.reach.net)
    }
}

/// The rules of one test file.
#[derive(Debug)]
struct Domain {
    shared: Arc<Shared>,
    paths: Opened,
    ruleset: OwnedFd,
}

impl Spawner for Domain {
    fn spawn(&self, launch: &Launch, streams: Streams) -> io::Result<Box<dyn Group>> {
        let streams = streams.or_null()?;
        // Opening /dev/stderr opens the terminal device again, so the ruleset has to allow that
        // device.
        let with_terminal = |it: &OwnedFd| self.shared.ruleset(&self.paths, Some(it.as_fd()));
        let own = streams.terminal.as_ref().map(with_terminal).transpose()?;
        let restriction = Restriction(Some(own.as_ref().unwrap_or(&self.ruleset).as_fd()));
        Ok(Box::new(OwnGroup::new(spawn::spawn_with(launch, &streams, &restriction)?)))
    }
}

impl Confinement for Domain {}
