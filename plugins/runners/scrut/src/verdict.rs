//! Judging one case.

use std::collections::HashSet;

use provebox_sdk::process::Outcome;
use provebox_sdk::sequence;
use provebox_sdk::snapshot::rows::Piece;
use provebox_sdk::update::{Objection, Symptoms};
use provebox_sdk::{Info, Result, diff, status};

use crate::expectation::{Expectation, written};
use crate::interpolation::{Values, interpolate, mentioned};
use crate::settings::{Settings, Stream};
use crate::sheet::Sheet;
use crate::shell::Shell;
use crate::suite::Turn;
use crate::update::{Revision, text};

type Verdict = sequence::Verdict<Revision>;

/// Runs a case. Also tells whether it has failed in a way that ends the document.
pub fn run(turn: &Turn, shell: &mut Shell) -> Result<(Verdict, bool)> {
    let case = &turn.case;
    if case.settings.detached == Some(true) {
        return Ok(match shell.detach(case) {
            Ok(()) => (Verdict::Skip("it is detached, so nothing is checked".into()), false),
            Err(why) => (Verdict::unstarted(why), true),
        });
    }
    let outcome = match shell.run(case) {
        Ok(outcome) => outcome,
        Err(why) => return Ok((Verdict::unstarted(why), true)),
    };
    let (ended, output) = (outcome.status(), output(&outcome, &case.settings));
    if outcome.timed_out() || ended.signal != 0 {
        return Ok((unfinished(&outcome, &output), true));
    }
    if i32::from(ended.code) == case.settings.skip_code() {
        let reason = format!("a case exited with {}", ended.code);
        return Ok((Verdict::SkipFile { reason, hint: outcome.hint() }, true));
    }
    let values = match case.settings.interpolated {
        Some(true) => Some(shell.values(case, &mentioned(case))?),
        _ => None,
    };
    let verdict = compare(turn, &outcome, &output, values.as_ref())?;
    let fails_fast = case.settings.fail_fast == Some(true) && !matches!(verdict, Verdict::Pass);
    Ok((verdict, fails_fast))
}

/// The failure of a case whose shell did not come to an exit.
fn unfinished(outcome: &Outcome, output: &[u8]) -> Verdict {
    let why = if outcome.timed_out() {
        "timeout: it was stopped".into()
    } else {
        format!("its shell ended with {}", status::describe(outcome.status()))
    };
    let mut why = vec![Info::diag(why), diff::excerpt("output so far", output)];
    why.extend(outcome.hint().map(Info::hint));
    let checked = Symptoms::default().outcome(outcome).check();
    Verdict::Fail { why, revision: checked.and(Err(Objection::Crash)) }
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
    Turn { case, is_own, .. }: &Turn,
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
            let revision = Err(Objection::other("an expectation cannot be read"));
            return Ok(Verdict::Fail { why: vec![Info::diag(why)], revision });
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

    let (expected, got) = (text(&old, case.code.unwrap_or(0)), text(&new, code.into()));
    let mut why = vec![diff::between(expected.as_bytes(), got.as_bytes())];
    let (name, other) = match case.settings.stream {
        Some(Stream::Stderr) => ("stdout", outcome.stdout()),
        _ => ("stderr", outcome.stderr()),
    };
    if !other.is_empty() {
        why.push(diff::excerpt(&format!("{name}, which is not checked"), &other));
    }
    why.extend(outcome.hint().map(Info::hint));

    let known: HashSet<_> = old.iter().collect();
    let added =
        new.iter().filter(|line| !known.contains(line)).cloned().collect::<Vec<_>>().join("\n");
    let mut symptoms = Symptoms::default();
    symptoms.outcome(outcome).output(added.as_bytes()).unchecked(&other);
    if has_wrong_code {
        symptoms.status(outcome.status());
    }
    if !is_own {
        symptoms.object(Objection::other("the case is in another document"));
    }
    let revision = symptoms.check().map(|()| Revision::new(case, new, code));
    Ok(Verdict::Fail { why, revision })
}
