//! `provebox:plugin/process`

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::os::unix::ffi::OsStringExt;
use std::time::Duration;

use provebox_facets::text::counted;
use wasmtime::Result;
use wasmtime::component::Resource;

use super::Tester;
use crate::limits::{Charge, Limit};
use crate::policy::Request;
use crate::process::{self, Cut, Terms};
use crate::runtime::bindings::process::{Host, HostCommand, HostOutcome, Status};
use crate::runtime::halt::Halt;
use crate::runtime::session::Session;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(3600);

pub struct Command {
    request: Request,
    stdin: Vec<u8>,
    timeout: Duration,
    kept: Charge,
}

impl Command {
    /// Takes bytes that the guest hands over, at its expense.
    fn keep(&mut self, bytes: Vec<u8>) -> Result<OsString> {
        self.kept.grow(size_of::<OsString>() + bytes.len())?;
        Ok(OsString::from_vec(bytes))
    }

    /// The program's name, short enough for a message.
    fn program(&self) -> String {
        self.request.program.to_string_lossy().chars().take(200).collect()
    }

    /// The outer error ends the file; the inner one is the guest's to handle.
    fn run(&self, session: &Session) -> Result<Result<process::Outcome, String>> {
        let Session { sandbox, watch, .. } = session;
        let cannot_run = |why| format!("cannot run `{}`: {why}", self.program());
        watch.check()?;
        let launch = match sandbox.admit(&self.request) {
            Ok(launch) => launch,
            Err(why) => return Ok(Err(cannot_run(why))),
        };

        let (mut halt, mut minutes) = (None, 0);
        let supervise = |running: Duration| {
            if running.as_secs() / 60 > minutes {
                minutes = running.as_secs() / 60;
                self.announce_slow(session, minutes);
            }
            halt = watch.check_waiting().err();
            if halt.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let output = watch.limits().most(Limit::Output);
        let terms = Terms { stdin: &self.stdin, timeout: self.timeout, output };
        let outcome = watch.exempt(|| process::run(&launch, terms, supervise));

        match (outcome, halt) {
            (_, Some(halt)) => Err(halt.into()),
            (Err(error), _) => Ok(Err(cannot_run(sandbox.explain(&launch.path, &error)))),
            (Ok(process::Outcome { cut: Some(Cut::Overflowed(stream)), .. }), _) => {
                let what = format!("the {stream} of `{}`", self.program());
                Err(watch.limits().breach(Limit::Output, what).into())
            }
            (Ok(outcome), _) => Ok(Ok(outcome)),
        }
    }

    fn announce_slow(&self, session: &Session, minutes: u64) {
        let place =
            session.stack().caller().map_or_else(|| session.file.name.clone(), ToString::to_string);
        let (program, time) = (self.program(), counted(minutes, "minute"));
        (session.services.notice)(format!(
            "{place}: slow: `{program}` has been running for {time}"
        ));
    }
}

pub struct Outcome {
    of: process::Outcome,
    _kept: Charge,
}

impl Host for Tester {
    fn signal_number(&mut self, name: String) -> Result<Option<u8>> {
        Ok(process::signal_number(&name))
    }

    fn signal_name(&mut self, number: u8) -> Result<Option<String>> {
        Ok(process::signal_name(number).map(String::from))
    }
}

impl HostCommand for Tester {
    fn new(&mut self, program: Vec<u8>) -> Result<Resource<Command>> {
        let (request, stdin) = Default::default();
        let mut command =
            Command { request, stdin, timeout: DEFAULT_TIMEOUT, kept: self.role.budget.charge() };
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
        if seconds.is_nan() || seconds < 0.0 {
            return Err(Halt::failed(format!("a timeout cannot be {seconds} seconds")).into());
        }
        self.table.get_mut(&command)?.timeout =
            Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        Ok(())
    }

    fn run(&mut self, command: Resource<Command>) -> Result<Result<Resource<Outcome>, String>> {
        let outcome = match self.table.get(&command)?.run(&self.role)? {
            Ok(outcome) => outcome,
            Err(why) => return Ok(Err(why)),
        };
        let mut kept = self.role.budget.charge();
        kept.grow(outcome.stdout.len() + outcome.stderr.len())?;
        Ok(Ok(self.table.push(Outcome { of: outcome, _kept: kept })?))
    }

    fn drop(&mut self, command: Resource<Command>) -> Result<()> {
        self.table.delete(command)?;
        Ok(())
    }
}

impl HostOutcome for Tester {
    fn status(&mut self, outcome: Resource<Outcome>) -> Result<Status> {
        let process::Status { code, signal, iscore } = self.table.get(&outcome)?.of.status;
        Ok(Status { code, signal, iscore })
    }

    fn timed_out(&mut self, outcome: Resource<Outcome>) -> Result<bool> {
        Ok(self.table.get(&outcome)?.of.cut == Some(Cut::TimedOut))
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

    fn hint(&mut self, outcome: Resource<Outcome>) -> Result<Option<String>> {
        Ok(self.role.sandbox.hint(&self.table.get(&outcome)?.of).map(String::from))
    }

    fn drop(&mut self, outcome: Resource<Outcome>) -> Result<()> {
        self.table.delete(outcome)?;
        Ok(())
    }
}
