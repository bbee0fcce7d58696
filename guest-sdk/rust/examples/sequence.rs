//! A runner for `*.says` files. Each line is a test, `COMMAND => OUTPUT`: the shell command must
//! succeed, and print that one line. `--update` writes the new output.

use provebox_sdk::sequence::{self, Current, Mistake, Runner, Step, Verdict, frame};
use provebox_sdk::tests::{self, Coupling};
use provebox_sdk::text::{Line, lines};
use provebox_sdk::update::{Change, Editor, Objection, Symptoms};
use provebox_sdk::{Info, Result, diff, process, status};

provebox_sdk::runner!(run);

fn run(source: &str) -> Result {
    tests::arrange(Coupling::Sequence);
    let cases = parse(source).unwrap_or_else(|mistake| mistake.reject());
    let step = |case: &Case<'_>| Step::command(case.command.into(), frame(case.line.number));
    let steps: Vec<_> = cases.iter().map(step).collect();
    sequence::run(&steps, || Ok(Says { source, cases }))
}

struct Case<'a> {
    line: Line<'a>,
    command: &'a str,
    output: &'a str,
}

fn parse(source: &str) -> Result<Vec<Case<'_>>, Mistake> {
    lines(source)
        .map(|line| match line.text.split_once(" => ") {
            Some((command, output)) => Ok(Case { line, command, output }),
            None => Err(Mistake::new(line.number, "expected `COMMAND => OUTPUT`")),
        })
        .collect()
}

struct Says<'a> {
    source: &'a str,
    cases: Vec<Case<'a>>,
}

impl Runner for Says<'_> {
    fn perform(&mut self, step: Current<'_>) -> Result<Verdict<(usize, String)>> {
        let case = &self.cases[step.index];
        let shell = process::Command::new(b"sh");
        shell.args(&["-c".into(), case.command.into()]);
        shell.merge();
        let outcome = match shell.run() {
            Ok(outcome) => outcome,
            Err(why) => return Ok(Verdict::unstarted(why)),
        };
        let (ended, output) = (outcome.status(), outcome.stdout());
        let expected = format!("{}\n", case.output).into_bytes();
        if ended.word() == 0 && !outcome.timed_out() && output == expected {
            return Ok(Verdict::Pass);
        }

        let mut why = vec![diff::between(&expected, &output)];
        let mut symptoms = Symptoms::default();
        symptoms.outcome(&outcome).output(&output);
        if ended.word() != 0 {
            why.push(Info::diag(format!("it ended with {}", status::describe(ended))));
            symptoms.status(ended).object(Objection::other("the command must succeed"));
        }
        why.extend(outcome.hint().map(Info::hint));
        let revision = symptoms.check().and_then(|()| Ok((step.index, only_line(&output)?)));
        Ok(Verdict::Fail { why, revision })
    }
}

fn only_line(output: &[u8]) -> Result<String, Objection> {
    match str::from_utf8(output).ok().and_then(|text| text.strip_suffix('\n')) {
        Some(line) if !line.contains(['\n', '\r']) => Ok(line.into()),
        _ => Err(Objection::other("the output is not one line of text")),
    }
}

impl Editor for Says<'_> {
    type Text = str;
    /// The index of a case, and its new output.
    type Revision = (usize, String);

    fn source(&self) -> &str {
        self.source
    }

    fn changes(&self, revisions: &[(usize, String)]) -> Vec<Change> {
        let change = |(index, output): &(usize, String)| {
            let Case { line, command, .. } = self.cases[*index];
            Change::Text((line.start..line.end, format!("{command} => {output}\n")))
        };
        revisions.iter().map(change).collect()
    }

    fn reads_back(&self, edited: &str, revisions: &[(usize, String)]) -> Result<bool> {
        let mut wanted: Vec<_> = self.cases.iter().map(|it| (it.command, it.output)).collect();
        for (index, output) in revisions {
            wanted[*index].1 = output;
        }
        Ok(parse(edited).is_ok_and(|new| new.iter().map(|it| (it.command, it.output)).eq(wanted)))
    }
}
