//! Judging one case.

use std::collections::HashSet;

use provebox_sdk::process::Outcome;
use provebox_sdk::snapshot::rows::Piece;
use provebox_sdk::update::Objection;
use provebox_sdk::{Info, Result, diff, status};

use crate::document::Case;
use crate::expectation::{Expectation, written};
use crate::interpolation::{Values, interpolate, mentioned};
use crate::settings::{Settings, Stream};
use crate::sheet::Sheet;
use crate::shell::Shell;
use crate::suite::Turn;

pub enum Verdict {
    Pass,
    Detached,
    /// It has exited so as to skip the document.
    Skip {
        code: u8,
        hint: Option<String>,
    },
    Failed(Failure),
}

pub struct Failure {
    pub why: Vec<Info>,
    /// The expected lines and the exit code with which it would pass.
    pub revised: Result<(Vec<String>, u8), Objection>,
    /// Whether its shell did not come to an exit.
    is_unfinished: bool,
}

impl Verdict {
    pub fn of(Turn { case, .. }: &Turn, shell: &mut Shell) -> Result<Self> {
        let unstarted = |why| Self::unfinished(vec![Info::diag(why)], Objection::MissingProgram);
        if case.settings.detached == Some(true) {
            return Ok(shell.detach(case).map_or_else(unstarted, |()| Self::Detached));
        }
        let outcome = match shell.run(case) {
            Ok(outcome) => outcome,
            Err(why) => return Ok(unstarted(why)),
        };
        let (ended, output) = (outcome.status(), output(&outcome, &case.settings));
        let so_far = |why| vec![Info::diag(why), diff::excerpt("output so far", &output)];
        if outcome.timed_out() {
            return Ok(Self::unfinished(
                so_far("timeout: it was stopped".into()),
                Objection::Unfinished,
            ));
        } else if ended.signal != 0 {
            let why = format!("its shell ended with {}", status::describe(ended));
            return Ok(Self::unfinished(so_far(why), Objection::Crash));
        } else if i32::from(ended.code) == case.settings.skip_code() {
            return Ok(Self::Skip { code: ended.code, hint: outcome.hint() });
        }
        let values = match case.settings.interpolated {
            Some(true) => Some(shell.values(case, &mentioned(case))?),
            _ => None,
        };
        compare(case, &outcome, &output, values.as_ref())
    }

    pub fn ends_document(&self, turn: &Turn) -> bool {
        let fails_fast = turn.case.settings.fail_fast == Some(true);
        matches!(self, Self::Failed(failure) if failure.is_unfinished || fails_fast)
    }

    fn unfinished(why: Vec<Info>, objection: Objection) -> Self {
        Self::Failed(Failure { why, revised: Err(objection), is_unfinished: true })
    }
}

fn output(outcome: &Outcome, settings: &Settings) -> Vec<u8> {
    let mut bytes =
        if settings.stream == Some(Stream::Stderr) { outcome.stderr() } else { outcome.stdout() };
    if settings.keep_crlf != Some(true) {
        let lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let parts =
            lines.flat_map(|line| line.strip_suffix(b"\r\n").map_or([line, b""], |it| [it, b"\n"]));
        bytes = parts.collect::<Vec<_>>().concat();
    }
    if settings.strip_ansi == Some(true) { strip_ansi_escapes::strip(bytes) } else { bytes }
}

fn compare(
    case: &Case,
    outcome: &Outcome,
    output: &[u8],
    values: Option<&Values>,
) -> Result<Verdict> {
    let parse =
        |text: &str| Expectation::parse(&values.map_or(text.into(), |it| interpolate(text, it)));
    let rows = case
        .expected
        .iter()
        .map(|(line, text)| parse(text).map_err(|why| format!("line {line}: {why}")));
    let rows = match rows.collect::<Result<Vec<_>, _>>() {
        Ok(rows) => rows,
        Err(why) => {
            let revised = Err(Objection::Other("an expectation cannot be read".into()));
            return Ok(Verdict::Failed(Failure {
                why: vec![Info::diag(why)],
                revised,
                is_unfinished: false,
            }));
        }
    };
    let lines: Vec<_> = output.split_inclusive(|&byte| byte == b'\n').collect();
    let (pieces, code) = (Sheet::new(&rows, &lines).revise()?, outcome.status().code);
    let has_wrong_code = i32::from(code) != case.code.unwrap_or(0);
    if pieces.is_none() && !has_wrong_code {
        return Ok(Verdict::Pass);
    }

    let old: Vec<_> = case.expected.iter().map(|(_, text)| text.clone()).collect();
    let spell = |pieces: Vec<Piece>| -> Vec<String> {
        let text = |(index, piece)| match piece {
            Piece::Kept(row) => old.get(row).cloned().unwrap_or_default(),
            Piece::New(line) => {
                let text = written(lines[line], index == 0, &case.ticks);
                if values.is_some() { text.replace('$', "$$") } else { text }
            }
        };
        pieces.into_iter().enumerate().map(text).collect()
    };
    let mut new = pieces.map_or_else(|| old.clone(), spell);
    // A row that was kept may now take lines that were meant for another.
    let rows: Vec<_> = new.iter().filter_map(|text| parse(text).ok()).collect();
    if Sheet::new(&rows, &lines).revise()?.is_some() {
        new = spell((0..lines.len()).map(Piece::New).collect());
    }

    let mut why =
        vec![diff::between(&text(&old, case.code.unwrap_or(0)), &text(&new, code.into()))];
    let (name, other) = match case.settings.stream {
        Some(Stream::Stderr) => ("stdout", outcome.stdout()),
        _ => ("stderr", outcome.stderr()),
    };
    why.extend(
        (!other.is_empty())
            .then(|| diff::excerpt(&format!("{name}, which is not checked"), &other)),
    );
    let known: HashSet<_> = old.iter().collect();
    let added =
        new.iter().filter(|line| !known.contains(line)).cloned().collect::<Vec<_>>().join("\n");
    let hint = outcome.hint();
    let objection = (hint.is_some().then_some(Objection::Refusal))
        .or_else(|| Objection::to_result(has_wrong_code.then_some(code), added.as_bytes()))
        .or_else(|| Objection::to_result(None, &other).filter(|it| *it != Objection::ScratchPath));
    why.extend(hint.map(Info::hint));
    Ok(Verdict::Failed(Failure {
        why,
        revised: objection.map_or(Ok((new, code)), Err),
        is_unfinished: false,
    }))
}

/// Expected lines and an exit code, as a fence has them.
pub fn text(lines: &[String], code: i32) -> Vec<u8> {
    let code = (code != 0).then(|| format!("[{code}]"));
    lines.iter().chain(&code).flat_map(|line| [line, "\n"]).collect::<String>().into()
}
