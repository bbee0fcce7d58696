//! Accepting results as the expected ones, under `--update`.
//!
//! A runner looks at a failed command with [`Symptoms`], and gives an [`Update`] either what
//! would make it pass, or an [`Objection`]. The `Update` decides what is accepted, and what is
//! spoiled by another failure. At the end the runner's [`Editor`] writes the edits and reads the
//! edited text back. Only then is anything proposed to the host.
//!
//! [`sequence::run`](crate::sequence::run) does all this for a file whose commands run one after
//! another, and has an example. A runner with a loop of its own calls [`Update::consider`] for
//! each failure, and then [`Update::conclude`].

mod editor;
mod objection;
mod policy;
mod symptoms;

pub use editor::{Change, Editor};
pub use objection::Objection;
pub use policy::{Ruling, Update};
pub use provebox_facets::text::Edit;
use provebox_facets::text::Editable;
pub use symptoms::Symptoms;

/// The text as the host would edit it; `None` if the edits overlap or do not fit.
pub fn apply(text: &str, edits: &[Edit]) -> Option<String> {
    text.edited(edits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_must_not_overlap() {
        let edit = |bytes, text: &str| (bytes, text.to_owned());
        assert_eq!(apply("abc", &[edit(2..3, "z"), edit(0..0, "x")]).unwrap(), "xabz");
        assert_eq!(apply("abc", &[edit(0..2, ""), edit(1..3, "")]), None);
    }
}
