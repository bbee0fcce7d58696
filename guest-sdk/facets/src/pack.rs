//! Events as one run of bytes, in the form that the WIT interface `batch-api` describes.
//!
//! Passing an event to a component as a WIT record calls the component's allocator once for each
//! string and list in it. A buffer of many events takes one call.

use crate::{
    About, Amnesty, Assert, Control, ErrorFacet, Event, Field, Frame, Info, InfoTable, Parent,
    Plan, Trace,
};

/// Adds an event and its number to a batch.
pub fn append(batch: &mut Vec<u8>, event: &Event, number: u64) {
    number.pack(batch);
    event.pack(batch);
}

/// The events of a batch, and their numbers. An item is `None` if the bytes are not a batch.
pub fn read(mut batch: &[u8]) -> impl Iterator<Item = Option<(Event, u64)>> {
    std::iter::from_fn(move || {
        let mut rest = Some(std::mem::take(&mut batch)).filter(|rest| !rest.is_empty())?;
        let entry = u64::unpack(&mut rest).and_then(|it| Some((Event::unpack(&mut rest)?, it)));
        batch = if entry.is_some() { rest } else { &[] };
        Some(entry)
    })
}

trait Pack: Sized {
    fn pack(&self, out: &mut Vec<u8>);

    /// Takes one value from the front of the bytes.
    fn unpack(bytes: &mut &[u8]) -> Option<Self>;
}

macro_rules! numbers {
    ($($number:ty),+) => {$(
        impl Pack for $number {
            #[inline]
            fn pack(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(&self.to_le_bytes());
            }

            #[inline]
            fn unpack(bytes: &mut &[u8]) -> Option<Self> {
                let (own, rest) = bytes.split_first_chunk()?;
                *bytes = rest;
                Some(Self::from_le_bytes(*own))
            }
        }
    )+};
}
numbers!(u8, u32, u64, f64);

impl Pack for bool {
    #[inline]
    fn pack(&self, out: &mut Vec<u8>) {
        out.push((*self).into());
    }

    #[inline]
    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        Some(u8::unpack(bytes)? != 0)
    }
}

/// A component's memory ends at 4 GiB, so a batch with a longer list could not be passed anyway.
#[inline]
fn pack_length(length: usize, out: &mut Vec<u8>) {
    u32::try_from(length).unwrap_or(u32::MAX).pack(out);
}

impl Pack for String {
    #[inline]
    fn pack(&self, out: &mut Vec<u8>) {
        pack_length(self.len(), out);
        out.extend_from_slice(self.as_bytes());
    }

    #[inline]
    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        let length = u32::unpack(bytes)? as usize;
        Self::from_utf8(bytes.split_off(..length)?.into()).ok()
    }
}

impl<T: Pack> Pack for Option<T> {
    #[inline]
    fn pack(&self, out: &mut Vec<u8>) {
        self.is_some().pack(out);
        self.iter().for_each(|value| value.pack(out));
    }

    #[inline]
    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        if bool::unpack(bytes)? { T::unpack(bytes).map(Some) } else { Some(None) }
    }
}

impl<T: Pack> Pack for Vec<T> {
    #[inline]
    fn pack(&self, out: &mut Vec<u8>) {
        pack_length(self.len(), out);
        self.iter().for_each(|item| item.pack(out));
    }

    #[inline]
    fn unpack(bytes: &mut &[u8]) -> Option<Self> {
        match u32::unpack(bytes)? {
            0 => Some(Self::new()),
            length => (0..length).map(|_| T::unpack(bytes)).collect(),
        }
    }
}

/// The fields are in the order of the WIT records. Built plugins depend on it.
macro_rules! records {
    ($($record:ident { $($field:ident),+ })+) => {$(
        impl Pack for $record {
            #[inline]
            fn pack(&self, out: &mut Vec<u8>) {
                $(self.$field.pack(out);)+
            }

            #[inline]
            fn unpack(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: Pack::unpack(bytes)?),+ })
            }
        }
    )+};
}
records! {
    Field { name, json }
    Frame { package, file, line, subname }
    Trace { frame, details, nested, buffered, stamp, extra }
    Assert { pass, details, no_debug, extra }
    Plan { count, skip, none, details, extra }
    InfoTable { header, rows, extra }
    Info { tag, details, debug, table, extra }
    Amnesty { tag, details, inherited, extra }
    ErrorFacet { tag, details, fail, extra }
    Control { halt, terminate, details, extra }
    Parent { buffered, children, extra }
    About { package, details, no_display, extra }
    Event { assert, plan, info, amnesty, errors, control, parent, about, trace, extra }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_gives_back_its_events_and_a_cut_one_ends_in_an_error() {
        let table = Info::table(vec!["é".into()], vec![vec![String::new()]]);
        let children = vec![Event::skip("a", "why"), Event::error("\0"), Event::plan(2)];
        let mut subtest = Event::assertion(false, "b").with_info(table).at(Frame::new("t", 7));
        subtest.parent = Some(Parent { buffered: true, children, extra: Vec::new() });
        subtest.about = Some(About { no_display: true, ..About::default() });
        subtest.extra.push(Field::new("own", "[1]"));
        subtest.trace.stamp = Some(0.5);
        let entries = [(subtest, 1), (Event::bail_out("end"), u64::MAX)];

        let mut batch = Vec::new();
        entries.iter().for_each(|(event, number)| append(&mut batch, event, *number));
        assert_eq!(read(&batch).collect::<Vec<_>>(), entries.clone().map(Some));
        let [first, _] = entries;
        assert_eq!(read(&batch[..batch.len() - 1]).collect::<Vec<_>>(), [Some(first), None]);
    }

    #[test]
    fn the_bytes_are_those_that_the_interface_describes() {
        let mut batch = Vec::new();
        append(&mut batch, &Event::assertion(true, "a"), 2);
        let number = [2, 0, 0, 0, 0, 0, 0, 0];
        let assert = [1, 1, 1, 1, 0, 0, 0, b'a', 0, 0, 0, 0, 0];
        // No plan, three empty lists, three absent facets, an empty trace, and no extras.
        let rest = [0; 1 + 12 + 3 + 12 + 4];
        assert_eq!(batch, [&number[..], &assert, &rest].concat());
    }
}
