//! The runner for shell transcripts: cram files, and the `console` fences of
//! Markdown. The rules are described in `docs/suites.md`.

mod expectation;
mod parse;
mod python;
mod rendering;
mod shell;

use provebox_sdk::{Event, Frame, Info, Result, diff, hub, places, requests};

use parse::{Command, Transcript};
use shell::{Reply, Session};

provebox_sdk::runner!(run);

/// The exit code with which a transcript skips itself.
const SKIP: u8 = 80;
/// The shell's status for a program that it cannot find.
const NOT_FOUND: u8 = 127;
/// The most characters of a command in the name of its assertion.
const NAMED: usize = 200;

fn run(source: &str) -> Result {
    let mut options = requests::options().open_table().unwrap_or_default();
    let indent = options.read("indent", |arg| arg.integer(1..=16))?.unwrap_or(2);
    let shell = options.read("shell", |arg| arg.texts())?.unwrap_or_else(|| vec!["/bin/sh".into()]);
    let name = places::test_name();
    let transcript = if name.ends_with(".md") {
        Transcript::markdown(source)
    } else {
        Transcript::cram(source, indent)
    };
    if transcript.commands.is_empty() {
        hub::abort(transcript.advice_if_empty, None);
    }

    let session = Session::run(&shell, &transcript.commands)?;
    if session.exit_code == Some(SKIP) {
        hub::send(Event::skip_all("the transcript exited with 80").at(Frame::new(name, 0)));
        return Ok(());
    }
    for (command, reply) in transcript.commands.iter().zip(&session.replies) {
        let mut event = judge(command, reply.as_ref(), source)?;
        if event.causes_failure()
            && reply.as_ref().is_some_and(|reply| session.may_have_refused(reply))
        {
            event.info.extend(session.hint.clone().map(Info::hint));
        }
        hub::send(event.at(Frame::new(&name, command.line)));
    }
    for stray in &transcript.strays {
        let error = Event::error("this line is indented like output, but follows no command");
        hub::send(error.at(Frame::new(&name, *stray)));
    }
    if session.leaked {
        hub::send(
            Event::from(Info::diag("the transcript left processes running; they were killed"))
                .at(Frame::new(name, 0)),
        );
    }
    Ok(())
}

fn judge(command: &Command<'_>, reply: Option<&Reply>, source: &str) -> Result<Event> {
    let name: String = command.script[0].chars().take(NAMED).collect();
    let failure = |why: Vec<Info>| {
        let typed = Info::diag(format!("$ {}", command.script.join("\n> "))).tagged(Info::COMMAND);
        Event { info: [typed].into_iter().chain(why).collect(), ..Event::assertion(false, &name) }
    };
    let Some(reply) = reply else {
        return Ok(failure(vec![Info::diag(
            "not reached: the shell had ended before this command",
        )]));
    };
    let Some(status) = reply.status else {
        return Ok(failure(vec![
            Info::diag("timeout: the shell was stopped here"),
            diff::excerpt("output so far", &reply.output),
        ]));
    };

    let lines = rendering::lines(&reply.output, status);
    if expectation::all_match(command.expected(lines.len()), &lines)? {
        return Ok(Event::assertion(true, &name));
    }
    let expected = command.expected(0);
    let revised = expectation::revise(expected, &lines, command.fence)?;
    let text = |lines: &[&str]| lines.iter().flat_map(|line| [line, "\n"]).collect::<String>();
    let revised: Vec<&str> = revised.iter().map(AsRef::as_ref).collect();
    let mut why = vec![diff::between(text(expected).as_bytes(), text(&revised).as_bytes())];
    if status == NOT_FOUND && expected.last() != Some(&"[127]") {
        why.push(Info::hint("a program is missing, which --update does not accept"));
    } else if requests::is_updating() {
        let (bytes, replacement) = command.replace(expected.len(), &revised, source);
        requests::propose(bytes, replacement);
    } else {
        why.push(requests::update_hint());
    }
    Ok(failure(why))
}
