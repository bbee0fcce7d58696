//! Replacing parts of a text.

use std::ops::Range;

/// Some bytes of a text, and what takes their place.
pub type Edit = (Range<usize>, String);

/// A text that can be edited: a string, or bytes in no known encoding.
///
/// ```
/// use provebox_text::Editable;
///
/// let edits = [(2..3, "z".into()), (0..0, "x".into())];
/// assert_eq!("abc".edited(&edits).unwrap(), "xabz");
/// assert_eq!(b"\xffbc".edited(&edits).unwrap(), b"x\xffbz");
/// ```
pub trait Editable: ToOwned {
    /// The text after these edits, which may come in any order. Insertions at one place keep
    /// their order. `None` if the edits overlap or do not fit.
    fn edited(&self, edits: &[Edit]) -> Option<Self::Owned>;
}

impl Editable for [u8] {
    fn edited(&self, edits: &[Edit]) -> Option<Vec<u8>> {
        let mut edits: Vec<_> = edits.iter().collect();
        edits.sort_by_key(|(bytes, _)| (bytes.start, bytes.end));
        let (mut edited, mut done) = (Vec::new(), 0);
        for (bytes, new) in edits {
            self.get(bytes.clone())?;
            edited.extend(self.get(done..bytes.start)?);
            edited.extend(new.as_bytes());
            done = bytes.end;
        }
        edited.extend(&self[done..]);
        Some(edited)
    }
}

impl Editable for str {
    /// An edit that cuts a character in two does not fit.
    fn edited(&self, edits: &[Edit]) -> Option<String> {
        if edits.iter().any(|(bytes, _)| self.get(bytes.clone()).is_none()) {
            return None;
        }
        String::from_utf8(self.as_bytes().edited(edits)?).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_that_do_not_fit_give_nothing() {
        for spans in [&[(0, 2), (1, 3)][..], &[(3, 2)], &[(0, usize::MAX)]] {
            let edits = Vec::from_iter(spans.iter().map(|&(start, end)| (start..end, "".into())));
            assert_eq!(b"abcd".edited(&edits), None, "{spans:?}");
        }
    }

    #[test]
    fn a_character_is_replaced_only_as_a_whole() {
        assert_eq!("éa".edited(&[(0..2, "e".into())]).unwrap(), "ea");
        assert_eq!("éa".edited(&[(0..1, "e".into()), (1..2, "".into())]), None);
    }
}
