//! Telling an accident from a program's new behaviour.

use super::Objection;
use crate::process::{Outcome, Status};

/// The signs that a failed command met with an accident. Of several objections, it keeps the one
/// that spoils most.
#[derive(Clone, Debug, Default)]
pub struct Symptoms {
    gravest: Option<Objection>,
}

impl Symptoms {
    /// Looks at what the host saw: a refusal by the sandbox, or a timeout.
    pub fn outcome(&mut self, outcome: &Outcome) -> &mut Self {
        if outcome.hint().is_some() {
            self.object(Objection::Refusal);
        } else if outcome.timed_out() {
            self.object(Objection::Unfinished);
        }
        self
    }

    /// Looks at a status that the test does not expect.
    pub fn status(&mut self, status: Status) -> &mut Self {
        match status.signal {
            0 => self.note(Objection::to_result(Some(status.code), &[])),
            _ => self.object(Objection::Crash),
        }
    }

    /// Looks at output that would be written into the test.
    pub fn output(&mut self, output: &[u8]) -> &mut Self {
        self.note(Objection::to_result(None, output))
    }

    /// Looks at output that the test does not check, where a shell may have complained.
    pub fn unchecked(&mut self, output: &[u8]) -> &mut Self {
        self.note(Objection::to_result(None, output).filter(|it| *it != Objection::ScratchPath))
    }

    /// Looks at a file that would be stored. It may hold any words, for no shell speaks there.
    pub fn file(&mut self, content: &[u8]) -> &mut Self {
        self.note(Objection::to_content(content))
    }

    /// Adds an objection that the runner has found.
    pub fn object(&mut self, objection: Objection) -> &mut Self {
        if self.gravest.as_ref().is_none_or(|gravest| objection.reach() > gravest.reach()) {
            self.gravest = Some(objection);
        }
        self
    }

    /// Fails if the result must not become the expected one.
    pub fn check(&self) -> Result<(), Objection> {
        self.gravest.clone().map_or(Ok(()), Err)
    }

    fn note(&mut self, objection: Option<Objection>) -> &mut Self {
        match objection {
            Some(objection) => self.object(objection),
            None => self,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_objection_stands_until_a_graver_one_comes() {
        let mut symptoms = Symptoms::default();
        assert_eq!(symptoms.check(), Ok(()));
        symptoms.object(Objection::ScratchPath).object(Objection::Unfinished);
        assert_eq!(symptoms.object(Objection::Crash).check(), Err(Objection::Unfinished));
        assert_eq!(symptoms.object(Objection::Refusal).check(), Err(Objection::Refusal));
    }
}
