//! Questions to ask of an event.

use super::{Amnesty, Control, Event, Field, Frame, Info};

impl Event {
    /// Whether the event fails its hub: it has a failed assertion or a fatal
    /// error, and no amnesty.
    pub fn causes_failure(&self) -> bool {
        let failed = self.assert.as_ref().is_some_and(|assert| !assert.pass);
        self.amnesty.is_empty() && (failed || self.errors.iter().any(|error| error.fail))
    }

    /// The assertion's name, if there is one.
    pub fn name(&self) -> Option<&str> {
        self.assert.as_ref()?.details.as_deref()
    }

    /// The amnesty that marks the assertion as skipped.
    pub fn skipped(&self) -> Option<&Amnesty> {
        self.amnesty.iter().find(|amnesty| amnesty.tag.eq_ignore_ascii_case(Amnesty::SKIP))
    }

    /// The control facet, if it bails out.
    pub fn halt(&self) -> Option<&Control> {
        self.control.as_ref().filter(|control| control.halt)
    }

    /// The exit code, if the event ends its hub.
    pub fn exit_code(&self) -> Option<u8> {
        let code = self.control.as_ref().and_then(|control| control.terminate);
        match &self.plan {
            _ if self.halt().is_some() => code.filter(|&code| code != 0).or(Some(u8::MAX)),
            Some(plan) if plan.skip => code.or(Some(0)),
            _ => code,
        }
    }

    /// The events of the subtest that this event closes.
    pub fn children(&self) -> &[Self] {
        self.parent.as_ref().map_or(&[], |parent| &parent.children)
    }

    /// About how many bytes of memory the event takes, with its children.
    pub fn size(&self) -> usize {
        let trace = &self.trace;
        size_of::<Self>()
            + sum(&self.assert, |f| text(&f.details) + fields(&f.extra))
            + sum(&self.plan, |f| text(&f.details) + fields(&f.extra))
            + list(&self.info, info)
            + list(&self.amnesty, |f| f.tag.len() + text(&f.details) + fields(&f.extra))
            + list(&self.errors, |f| f.tag.len() + f.details.len() + fields(&f.extra))
            + sum(&self.control, |f| text(&f.details) + fields(&f.extra))
            + sum(&self.parent, |f| sum(&f.children, Self::size) + fields(&f.extra))
            + sum(&self.about, |f| text(&f.package) + text(&f.details) + fields(&f.extra))
            + (sum(&trace.frame, Frame::size) + text(&trace.details) + fields(&trace.extra))
            + fields(&self.extra)
    }

    /// The untyped fields of each facet, and the untyped facets, each with the
    /// typed keys that stand beside them in JSON. Children are not visited.
    pub fn open_lists(&self) -> impl Iterator<Item = (&[Field], &'static [&'static str])> {
        use crate::json::keys;

        let tables = self.info.iter().filter_map(|info| info.table.as_ref());
        [(&self.extra, keys::EVENT), (&self.trace.extra, keys::TRACE)]
            .into_iter()
            .chain(self.assert.iter().map(|f| (&f.extra, keys::ASSERT)))
            .chain(self.plan.iter().map(|f| (&f.extra, keys::PLAN)))
            .chain(self.info.iter().map(|f| (&f.extra, keys::INFO)))
            .chain(tables.map(|f| (&f.extra, keys::TABLE)))
            .chain(self.amnesty.iter().map(|f| (&f.extra, keys::AMNESTY)))
            .chain(self.errors.iter().map(|f| (&f.extra, keys::ERROR)))
            .chain(self.control.iter().map(|f| (&f.extra, keys::CONTROL)))
            .chain(self.parent.iter().map(|f| (&f.extra, keys::PARENT)))
            .chain(self.about.iter().map(|f| (&f.extra, keys::ABOUT)))
            .filter(|(fields, _)| !fields.is_empty())
            .map(|(fields, keys)| (fields.as_slice(), keys))
    }
}

fn sum<'a, T: 'a>(items: impl IntoIterator<Item = &'a T>, size: impl Fn(&T) -> usize) -> usize {
    items.into_iter().map(size).sum()
}

fn list<T>(items: &[T], size: impl Fn(&T) -> usize) -> usize {
    size_of_val(items) + sum(items, size)
}

fn text(text: &Option<String>) -> usize {
    sum(text, String::len)
}

fn fields(fields: &[Field]) -> usize {
    list(fields, |field| field.name.len() + field.json.len())
}

fn info(info: &Info) -> usize {
    let row = |row: &Vec<String>| list(row, String::len);
    let table = sum(&info.table, |t| row(&t.header) + list(&t.rows, row) + fields(&t.extra));
    info.tag.len() + info.details.len() + table + fields(&info.extra)
}
