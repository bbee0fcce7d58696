//! The runner for shell transcripts: cram files, and the `console` fences of
//! Markdown. The rules are described in `docs/suites.md`.
//!
//! `parse` finds the commands, and `script` puts a marker between each two. `shell` runs
//! that script, and gives each command's reply as its marker arrives. `verdict` compares the
//! reply with the expected lines, and `update` accepts new output.

mod cramrc;
mod draft;
mod expectation;
mod folder;
mod glob;
mod options;
mod output;
mod parse;
mod python;
mod script;
mod settings;
mod sheet;
mod shell;
mod update;
mod verdict;

use provebox_sdk::tests::{self, Coupling};
use provebox_sdk::{Event, Info, Result, hub};
use provebox_sequence::{Report, frame};

use options::Options;
use output::Reading;
use parse::Transcript;
use settings::Settings;
use shell::Shell;
use update::Update;
use verdict::{Verdict, step};

const SKIPPED: &str = "the transcript exited with 80";

provebox_sdk::runner!(run);
provebox_sdk::options!(Settings::parse);
provebox_sdk::drafting!(draft::draft);
provebox_sdk::recognition!(options::is_cram);

fn run(source: &str) -> Result {
    tests::arrange(Coupling::Sequence);
    let options = Options::of(source)?;
    let transcript = Transcript::parse(source, options.syntax);
    let mut report = Report::new(source.contains("exit 80"));
    for (line, why) in &transcript.passed_over {
        hub::send(Event::from(Info::diag(*why)).at(frame(*line)));
    }
    if transcript.commands.is_empty() {
        hub::abort(options.syntax.advice_if_empty(), None);
    }

    if tests::is_listing() {
        provebox_sequence::list(transcript.commands.iter().map(step));
        return Ok(());
    }

    let mut shell = Shell::start(&options, &transcript.commands)?;
    let reading = Reading::new(&options, shell::temporary_folder());
    let mut update = Update::new(source, &transcript, &reading);
    for (index, command) in transcript.commands.iter().enumerate() {
        let own = step(command);
        report.start(&own);
        let reply = shell.reply(index, |output| report.expect(&own, output))?;
        if shell.has_skipped() {
            report.skip(transcript.commands[index..].iter().map(step), SKIPPED, shell.hint());
            return Ok(());
        }
        let verdict = Verdict::of(command, &reply, &reading)?;
        report.conclude(&own, verdict.event(command, &own));
        update.consider(index, reply, verdict);
    }

    for stray in &transcript.strays {
        let why = "this line is indented like output, but follows no command";
        report.add(frame(*stray), Event::error(why));
    }
    if shell.has_leaked() {
        report.add(frame(0), Info::diag("the transcript left processes running; they were killed"));
    }
    for (line, advice) in update.conclude(|| shell.hint())? {
        report.add(frame(line), advice);
    }
    report.end();
    Ok(())
}
