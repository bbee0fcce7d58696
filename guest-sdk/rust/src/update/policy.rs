//! Which results of a file are accepted.

use std::slice;

use provebox_facets::{Event, Frame, Info, Result};

use super::editor::{Editor, checked_changes};
use super::objection::{Objection, Reach};
use crate::{hub, requests};

/// The update of steps that share a scratch folder: those of a file, or of one isolated test.
///
/// A step that goes wrong may leave the folder in a state that no other step was written for.
/// So an [`Objection`] keeps more than its own step from being accepted:
///
/// | objection | also spoils |
/// |---|---|
/// | `Refusal`, `MissingProgram`, `Misread` | every other step |
/// | `ScratchPath` | nothing |
/// | any other | the later steps |
///
/// `R` is the [`Editor::Revision`] of the runner.
#[derive(Debug)]
pub struct Update<R> {
    /// Where the steps are that are accepted so far.
    places: Vec<Frame>,
    /// Their revisions, which may be large, and so are kept only under `--update`.
    revisions: Vec<R>,
    /// The first objection that spoils later steps.
    spoiler: Option<Objection>,
    suggests_at_end: bool,
}

/// What an [`Update`] makes of one failure.
#[derive(Debug, Default)]
pub struct Ruling {
    /// Whether `--update` was given, and accepts the result. A later step may still spoil it.
    pub is_mended: bool,
    /// What to show with the failure.
    pub advice: Vec<Info>,
}

impl<R> Default for Update<R> {
    fn default() -> Self {
        Self { revisions: Vec::new(), places: Vec::new(), spoiler: None, suggests_at_end: false }
    }
}

impl<R> Update<R> {
    /// One that suggests `--update` once, at the end, and not with each failure.
    pub(crate) fn suggesting_at_end() -> Self {
        Self { suggests_at_end: true, ..Self::default() }
    }

    /// Takes a failed step, with what would make it pass, or with why nothing may.
    /// Give it every failure, in order.
    #[must_use = "the user needs the advice"]
    pub fn consider(&mut self, at: Frame, revision: Result<R, Objection>) -> Ruling {
        match (revision, &self.spoiler) {
            (Err(objection), _) => self.decline(objection),
            (Ok(_), Some(spoiler)) => self.decline(Objection::Spoiled(spoiler.clone().into())),
            (Ok(revision), None) => self.accept(at, revision),
        }
    }

    /// Proposes the changes for all that is accepted, if the edited file reads back. Tells
    /// whether it has: it proposes those of every mended step, or of none.
    pub fn conclude(self, editor: &impl Editor<Revision = R>) -> Result<bool> {
        let Some(first) = self.places.first() else { return Ok(false) };
        if !requests::is_updating() {
            if self.suggests_at_end {
                hub::send(Event::from(requests::update_hint()).at(first.clone()));
            }
        } else if let Some(changes) = checked_changes(editor, &self.revisions)? {
            for change in changes {
                change.propose();
            }
            return Ok(true);
        } else if let Some(advice) = Objection::Misread.advice() {
            hub::send(Event::from(advice).at(self.misread_step(editor)?.unwrap_or(first).clone()));
        }
        Ok(false)
    }

    fn accept(&mut self, at: Frame, revision: R) -> Ruling {
        self.places.push(at);
        let mut ruling = Ruling { is_mended: requests::is_updating(), advice: Vec::new() };
        if ruling.is_mended {
            self.revisions.push(revision);
        } else if !self.suggests_at_end {
            ruling.advice.push(requests::update_hint());
        }
        ruling
    }

    fn decline(&mut self, objection: Objection) -> Ruling {
        let mut advice = Vec::from_iter(objection.advice());
        if objection.reach() == Reach::File && !self.places.is_empty() {
            self.revisions.clear();
            self.places.clear();
            // Without `--update`, this takes back the suggestion that came with those steps.
            if requests::is_updating() || !self.suggests_at_end {
                let why = format!("--update accepts no earlier result, because {objection}");
                advice.push(Info::hint(why));
            }
        }
        if objection.reach() > Reach::Step {
            self.spoiler.get_or_insert(objection);
        }
        Ruling { is_mended: false, advice }
    }

    /// The first step whose edits do not read back even by themselves.
    fn misread_step(&self, editor: &impl Editor<Revision = R>) -> Result<Option<&Frame>> {
        for (revision, at) in self.revisions.iter().zip(&self.places) {
            if checked_changes(editor, slice::from_ref(revision))?.is_none() {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }
}
