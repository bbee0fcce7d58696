//! The runner for shell transcripts: cram files, and the `console` fences of
//! Markdown. The rules are described in `docs/suites.md`.
//!
//! `parse` finds the commands, and `script` puts a marker between each two. `shell` runs
//! that script, and gives each command's reply as its marker arrives. `verdict` compares the
//! reply with the expected lines, and `update` writes new ones.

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

use provebox_sdk::sequence::{self, Current, Runner, Step, Verdict, frame};
use provebox_sdk::tests::{self, Coupling};
use provebox_sdk::{Event, Info, Result, hub};

use options::Options;
use output::Reading;
use parse::{Command, Transcript};
use settings::Settings;
use shell::Shell;
use update::Revision;

provebox_sdk::runner!(run);
provebox_sdk::traits! {
    endings = [".test.md"],
    named_endings = [".md"],
    folder_endings = [".t"],
    shares_tap_ending = true,
    foreign = true,
}
provebox_sdk::options!(Settings::parse);
provebox_sdk::drafting!(draft::draft);
provebox_sdk::recognition!(options::is_cram);

fn run(source: &str) -> Result {
    tests::arrange(Coupling::Sequence);
    let options = Options::of(source)?;
    let transcript = Transcript::parse(source, options.syntax);
    for (line, why) in &transcript.passed_over {
        hub::send(Event::from(Info::diag(*why)).at(frame(*line)));
    }
    if transcript.commands.is_empty() {
        hub::abort(options.syntax.advice_if_empty(), None);
    }

    let step = |command: &Command| Step::command(command.script.join("\n"), frame(command.line));
    sequence::run(&Vec::from_iter(transcript.commands.iter().map(step)), || {
        let shell = Shell::start(&options, &transcript.commands)?;
        let reading = Reading::new(&options, shell::temporary_folder());
        Ok(Session { source, transcript: &transcript, shell, reading })
    })
}

/// A transcript, and the shell that is running it.
struct Session<'a> {
    source: &'a str,
    transcript: &'a Transcript,
    shell: Shell<'a>,
    reading: Reading,
}

impl Runner for Session<'_> {
    const SHARES_PROCESS: bool = true;

    fn perform(&mut self, step: Current<'_>) -> Result<Verdict<Revision>> {
        let reply = self.shell.reply(step.index, |output| step.has_printed(output))?;
        if self.shell.has_skipped() {
            let reason = "the transcript exited with 80".into();
            return Ok(Verdict::SkipFile { reason, hint: self.shell.hint() });
        }
        verdict::judge(self.transcript, step.index, reply, &self.reading)
    }

    fn may_skip(&self) -> bool {
        self.source.contains("exit 80")
    }

    fn finish(&mut self) {
        for stray in &self.transcript.strays {
            let why = "this line is indented like output, but follows no command";
            hub::send(Event::error(why).at(frame(*stray)));
        }
        if self.shell.has_leaked() {
            let leak = Info::diag("the transcript left processes running; they were killed");
            hub::send(Event::from(leak).at(frame(0)));
        }
    }

    fn refusal(&self) -> Option<String> {
        self.shell.hint()
    }
}
