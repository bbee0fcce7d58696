//! Reading TAP, versions 12 to 14, as events. The verdict is the one that `prove` gives,
//! except that a stream which declares version 14 is read by that version's specification.

mod line;
mod numbers;
mod reader;

use provebox_facets::{Event, Info, Mark};
pub use reader::{Exit, Reader};

use crate::hub::Recorded;
use crate::limits::{Breach, Budget, Limits};

/// Reads a whole stream as a subtest: the assertion that closes it, and the events inside.
pub fn subtest(
    name: String,
    tap: &[u8],
    limits: Limits,
    budget: &Budget,
) -> Result<(Event, Vec<Event>), Breach> {
    /// The stream is fed in pieces this small, so that a piece's events cannot take much memory
    /// before they are charged to the budget.
    const PIECE: usize = 4096;

    let (sender, records) = std::sync::mpsc::channel();
    let mut reader =
        Reader::new(Recorded::new(Box::new(move |record| _ = sender.send(record))), limits);
    let (mut tree, mut kept) = (Tree::default(), budget.charge());
    let mut collect = || {
        records
            .try_iter()
            .filter_map(crate::hub::Record::into_event)
            .filter(|event| !Mark::is_in(event))
            .try_for_each(|event| kept.grow(event.size()).map(|()| tree.add(event)))
    };
    for piece in tap.chunks(PIECE) {
        reader.feed(piece);
        collect()?;
    }
    let verdict = reader.finish(Exit::Unknown);
    collect()?;

    let mut close = Event::assertion(verdict.passed(), name);
    close.info.extend(verdict.problems.into_iter().map(Info::diag));
    Ok((close, tree.0))
}

/// Moves each subtest's events into the event that closes it.
#[derive(Default)]
struct Tree(Vec<Event>);

impl Tree {
    fn add(&mut self, mut event: Event) {
        if let Some(parent) = &mut event.parent {
            let outer = self.0.iter().rposition(|other| other.trace.nested <= event.trace.nested);
            parent.children = self.0.split_off(outer.map_or(0, |index| index + 1));
            parent.buffered = true;
        }
        self.0.push(event);
    }
}

#[cfg(test)]
mod tests;
