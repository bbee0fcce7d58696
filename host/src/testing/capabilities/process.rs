//! `provebox:plugin/process`

use std::ffi::OsString;
use std::io;
use std::ops::ControlFlow;
use std::os::unix::ffi::OsStringExt;
use std::time::Duration;

use rustix::process::Signal;
use tracing::debug;
use wasmtime::Result;
use wasmtime::component::Resource;

use super::Capabilities;
use super::unattended::Origin;
use crate::engine::duration;
use crate::halt::Halt;
use crate::limits::{Charge, Limit};
use crate::policy::Request;
use crate::process::{self, Background, Cut, Order, SideTerminal, Terms, Wiring};
use crate::signal;
use crate::testing::answer::Answer;
use crate::testing::session::Session;
use crate::text::reason;

pub use generated::provebox::plugin::process::add_to_linker;
use generated::provebox::plugin::process::{
    Host, HostChild, HostCommand, HostOutcome, News, Status,
};

mod generated {
    crate::engine::bindings::bindgen!({
        inline: "package provebox:host; world processes { import provebox:plugin/process@1.1.0; }",
        world: "provebox:host/processes",
        imports: { default: trappable },
        with: {
            "provebox:plugin/process.command": super::Command,
            "provebox:plugin/process.child": super::Child,
            "provebox:plugin/process.outcome": super::Outcome,
        },
    });
}

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(3600);

pub struct Command {
    request: Request,
    stdin: Vec<u8>,
    wiring: Wiring,
    echoes: bool,
    /// The bytes to type on the side terminal, and whether that terminal is also stdin.
    side_terminal: Option<(Vec<u8>, bool)>,
    spares_children: bool,
    timeout: Duration,
    kept: Charge,
}

impl Command {
    /// Converts bytes from the guest, and charges them to its memory budget.
    fn keep(&mut self, bytes: Vec<u8>) -> Result<OsString> {
        self.kept.grow(size_of::<OsString>() + bytes.len())?;
        Ok(OsString::from_vec(bytes))
    }

    /// The program's name, short enough for a message.
    fn program(&self) -> String {
        self.request.program.to_string_lossy().chars().take(200).collect()
    }

    fn start(&self, session: &Session, more_input: bool) -> Answer<process::Child> {
        let (sandbox, deadlines) = (&session.setting.sandbox, &session.deadlines);
        session.check_running()?;
        deadlines.check()?;
        if session.is_over() {
            return Err(Halt::Ended.into());
        }
        let &Self { ref stdin, timeout, echoes, spares_children, .. } = self;
        let wiring = match self.wiring {
            Wiring::Terminal { rows, columns, .. } => Wiring::Terminal { rows, columns, echoes },
            other => other,
        };
        let output = deadlines.limits().most(Limit::Output);
        let side_terminal = self.side_terminal.as_ref();
        let side_terminal =
            side_terminal.map(|&(ref typed, is_stdin)| SideTerminal { typed, is_stdin });
        let usual = Terms::new(timeout, output);
        let terms = Terms { stdin, more_input, wiring, side_terminal, spares_children, ..usual };
        let started = deadlines.exempt(|| sandbox.start(&self.request, terms));
        Ok(started.map_err(|why| format!("cannot run `{}`: {why}", self.program())))
    }
}

pub struct Child {
    background: Background,
    program: String,
    /// The memory charged for what is written to the child's stdin.
    kept: Charge,
    /// Where to report the child's failure. Cleared once the guest signals, finishes or drops the
    /// child, since the guest is then responsible for how it ends.
    origin: Option<Origin>,
}

/// If `origin` is still set, the guest ended without dealing with this child. Stops the child, and
/// fails the file if the child had already died with an error.
impl Drop for Child {
    fn drop(&mut self) {
        if let Some(origin) = self.origin.take()
            && let Ok(Ok(outcome)) = self.background.finish()
        {
            origin.report(&self.program, &outcome);
        }
    }
}

impl Capabilities {
    fn conclude(
        &mut self,
        program: &str,
        outcome: io::Result<process::Outcome>,
    ) -> Answer<Resource<Outcome>> {
        let mut outcome = match outcome {
            Ok(outcome) => outcome,
            Err(error) => return Ok(Err(format!("cannot run `{program}`: {}", reason(&error)))),
        };
        debug!(program, status = ?outcome.status, cut = ?outcome.cut, "a command has ended");
        if let Some(Cut::Exceeded(limit)) = outcome.cut {
            return Err(self.session.setting.sandbox.breach(limit).into());
        }
        if let Some(Cut::Overflowed(stream)) = outcome.cut {
            let what = format!("the {stream} of `{program}`");
            return Err(self.session.deadlines.limits().breach(Limit::Output, what).into());
        }
        self.spared.retain_mut(process::Spared::is_alive);
        self.spared.extend(outcome.spared.take());
        let what = "the number of commands that have left processes running";
        self.session.deadlines.limits().check(Limit::Handles, self.spared.len(), what)?;
        let size = outcome.stdout.len() + outcome.stderr.len() + outcome.side_output.len();
        let kept = self.session.setting.budget.charge_for(size)?;
        Ok(Ok(self.table.push(Outcome { of: outcome, _kept: kept })?))
    }
}

pub struct Outcome {
    of: process::Outcome,
    _kept: Charge,
}

impl Host for Capabilities {
    fn signal_number(&mut self, name: String) -> Result<Option<u8>> {
        Ok(signal::signal_number(&name))
    }

    fn signal_name(&mut self, number: u8) -> Result<Option<String>> {
        Ok(signal::signal_name(number).map(String::from))
    }
}

impl HostCommand for Capabilities {
    fn new(&mut self, program: Vec<u8>) -> Result<Resource<Command>> {
        let (request, stdin, wiring) = Default::default();
        let mut command = Command {
            request,
            stdin,
            wiring,
            echoes: true,
            side_terminal: None,
            spares_children: false,
            timeout: DEFAULT_TIMEOUT,
            kept: self.session.setting.budget.charge(),
        };
        command.request.program = command.keep(program)?;
        Ok(self.table.push(command)?)
    }

    fn args(&mut self, command: Resource<Command>, args: Vec<Vec<u8>>) -> Result<()> {
        let command = self.table.get_mut(&command)?;
        for arg in args {
            let arg = command.keep(arg)?;
            command.request.args.push(arg);
        }
        Ok(())
    }

    fn env(&mut self, command: Resource<Command>, name: Vec<u8>, value: Vec<u8>) -> Result<()> {
        let command = self.table.get_mut(&command)?;
        let variable = (command.keep(name)?, command.keep(value)?);
        command.request.env.push(variable);
        Ok(())
    }

    fn clear_env(&mut self, command: Resource<Command>) -> Result<()> {
        self.table.get_mut(&command)?.request.clear_env = true;
        Ok(())
    }

    fn remove_env(&mut self, command: Resource<Command>, name: Vec<u8>) -> Result<()> {
        let command = self.table.get_mut(&command)?;
        command.keep(name).map(|name| command.request.removed_env.push(name))
    }

    fn keep_env(&mut self, command: Resource<Command>, name: Vec<u8>) -> Result<()> {
        let command = self.table.get_mut(&command)?;
        command.keep(name).map(|name| command.request.kept_env.push(name))
    }

    fn path_from_folder(&mut self, command: Resource<Command>) -> Result<()> {
        self.table.get_mut(&command)?.request.is_from_folder = true;
        Ok(())
    }

    fn spare_children(&mut self, command: Resource<Command>) -> Result<()> {
        self.table.get_mut(&command)?.spares_children = true;
        Ok(())
    }

    fn side_terminal(
        &mut self,
        command: Resource<Command>,
        typed: Vec<u8>,
        is_stdin: bool,
    ) -> Result<()> {
        let command = self.table.get_mut(&command)?;
        command.side_terminal = Some((command.keep(typed)?.into_vec(), is_stdin));
        Ok(())
    }

    fn merge(&mut self, command: Resource<Command>) -> Result<()> {
        self.table.get_mut(&command)?.wiring = Wiring::Merged;
        Ok(())
    }

    fn terminal(&mut self, command: Resource<Command>, rows: u16, columns: u16) -> Result<()> {
        self.table.get_mut(&command)?.wiring = Wiring::Terminal { rows, columns, echoes: true };
        Ok(())
    }

    fn no_echo(&mut self, command: Resource<Command>) -> Result<()> {
        self.table.get_mut(&command)?.echoes = false;
        Ok(())
    }

    fn chdir(&mut self, command: Resource<Command>, path: Vec<u8>) -> Result<()> {
        let command = self.table.get_mut(&command)?;
        command.request.chdir = Some(command.keep(path)?.into());
        Ok(())
    }

    fn stdin(&mut self, command: Resource<Command>, bytes: Vec<u8>) -> Result<()> {
        let command = self.table.get_mut(&command)?;
        command.stdin = command.keep(bytes)?.into_vec();
        Ok(())
    }

    fn timeout(&mut self, command: Resource<Command>, seconds: f64) -> Result<()> {
        self.table.get_mut(&command)?.timeout = duration(seconds)?;
        Ok(())
    }

    fn run(&mut self, command: Resource<Command>) -> Answer<Resource<Outcome>> {
        let (session, command) = (&self.session, self.table.get(&command)?);
        let child = match command.start(session, false)? {
            Ok(child) => child,
            Err(why) => return Ok(Err(why)),
        };
        let (program, mut halt) = (command.program(), None);
        let place = || session.place();
        let mut slow =
            session.setting.services.slow_notices(|| format!("{}: slow: `{program}`", place()));
        let outcome = session.deadlines.exempt(|| {
            child.supervise(|child| {
                slow(child.running_time());
                halt = session.deadlines.check_waiting().err();
                if halt.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
        });
        drop(slow);
        halt.map_or(Ok(()), Err)?;
        self.conclude(&program, outcome)
    }

    fn start(&mut self, command: Resource<Command>) -> Answer<Resource<Child>> {
        let (budget, command) = (&self.session.setting.budget, self.table.get(&command)?);
        let program = command.program();
        let background = command.start(&self.session, true)?.and_then(|child| {
            let background = Background::new(child, budget.charge());
            background.map_err(|error| format!("cannot run `{program}`: {}", reason(&error)))
        });
        let kept = budget.charge_for(command.stdin.len())?;
        let origin = Origin::here(&self.session, command.wiring != Wiring::Separate);
        Ok(match background {
            Ok(background) => Ok(self.table.push(Child { background, program, kept, origin })?),
            Err(why) => Err(why),
        })
    }

    fn drop(&mut self, command: Resource<Command>) -> Result<()> {
        self.table.delete(command)?;
        Ok(())
    }
}

impl HostChild for Capabilities {
    fn write(&mut self, child: Resource<Child>, bytes: Vec<u8>) -> Result<()> {
        let child = self.table.get_mut(&child)?;
        child.kept.grow(bytes.len())?;
        child.order(Order::Write(bytes))
    }

    fn close_stdin(&mut self, child: Resource<Child>) -> Result<()> {
        self.table.get_mut(&child)?.order(Order::CloseInput)
    }

    fn signal(&mut self, child: Resource<Child>, number: u8) -> Result<()> {
        let signal = Signal::from_named_raw(number.into());
        let signal =
            signal.ok_or_else(|| Halt::misuse(format!("signal {number} cannot be sent")))?;
        let child = self.table.get_mut(&child)?;
        child.origin = None;
        child.order(Order::Signal(signal))
    }

    fn read(&mut self, child: Resource<Child>, seconds: f64) -> Result<News> {
        let Child { background, program, .. } = self.table.get(&child)?;
        let awaited = || (format!("`{program}`"), Some(self.session.place()));
        let news = self.session.deadlines.wait(seconds, awaited, |wait| background.read(wait))?;
        let news = news.unwrap_or_default();
        Ok(News { stdout: news.stdout, stderr: news.stderr, ended: news.ended })
    }

    fn finish(&mut self, child: Resource<Child>) -> Answer<Resource<Outcome>> {
        let mut child = self.table.delete(child)?;
        child.origin = None;
        let outcome = child.background.finish()?;
        self.conclude(&child.program, outcome)
    }

    fn drop(&mut self, child: Resource<Child>) -> Result<()> {
        self.table.delete(child)?.origin = None;
        Ok(())
    }
}

impl Child {
    fn order(&mut self, order: Order) -> Result<()> {
        self.kept.grow(size_of::<Order>())?;
        self.background.order(order);
        Ok(())
    }
}

impl HostOutcome for Capabilities {
    fn status(&mut self, outcome: Resource<Outcome>) -> Result<Status> {
        let process::Status { code, signal, iscore } = self.table.get(&outcome)?.of.status;
        Ok(Status { code, signal, iscore })
    }

    fn timed_out(&mut self, outcome: Resource<Outcome>) -> Result<bool> {
        Ok(self.table.get(&outcome)?.of.cut.is_some())
    }

    fn leaked(&mut self, outcome: Resource<Outcome>) -> Result<bool> {
        Ok(self.table.get(&outcome)?.of.leaked)
    }

    fn stdout(&mut self, outcome: Resource<Outcome>) -> Result<Vec<u8>> {
        Ok(self.table.get(&outcome)?.of.stdout.clone())
    }

    fn stderr(&mut self, outcome: Resource<Outcome>) -> Result<Vec<u8>> {
        Ok(self.table.get(&outcome)?.of.stderr.clone())
    }

    fn side_output(&mut self, outcome: Resource<Outcome>) -> Result<Vec<u8>> {
        Ok(self.table.get(&outcome)?.of.side_output.clone())
    }

    fn hint(&mut self, outcome: Resource<Outcome>) -> Result<Option<String>> {
        let process::Outcome { stdout, stderr, .. } = &self.table.get(&outcome)?.of;
        Ok(self.session.setting.sandbox.hint([stdout, stderr]))
    }

    fn drop(&mut self, outcome: Resource<Outcome>) -> Result<()> {
        self.table.delete(outcome)?;
        Ok(())
    }
}
