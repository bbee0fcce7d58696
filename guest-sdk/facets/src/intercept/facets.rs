//! An event's facets, by name and by tag.

use super::Events;
use crate::{Amnesty, Cause, Event, Field, Info, Result, Trace, Value};

impl Event {
    /// The event as a table of facets, as a log has it. A trace that says nothing is no facet.
    pub fn facet_data(&self) -> Value {
        let mut data = Value::from(serde_json::to_value(self).unwrap_or_default());
        if let Value::Table(facets) = &mut data
            && self.trace == Trace::default()
        {
            facets.remove("trace");
        }
        data
    }

    /// The facets with this name: none, one, or each of a list.
    pub fn facet(&self, name: &str) -> Vec<Value> {
        let Value::Table(mut facets) = self.facet_data() else { return Vec::new() };
        match facets.remove(name) {
            Some(Value::List(items)) => items,
            other => other.into_iter().collect(),
        }
    }

    /// The facet with this name, if there is one.
    ///
    /// # Errors
    ///
    /// If there are several.
    pub fn the_facet(&self, name: &str) -> Result<Option<Value>> {
        let mut found = self.facet(name);
        match found.len() {
            0 | 1 => Ok(found.pop()),
            count => {
                Err(Cause::Failed(format!("expected one `{name}` facet, found {count}")).into())
            }
        }
    }

    /// The package and the name of the tool that made the event.
    pub fn tool(&self) -> Option<(&str, &str)> {
        self.trace.frame.as_ref()?.subname.as_deref()?.rsplit_once("::")
    }

    /// What the intercepted events of one context share, and no others have.
    pub fn trace_signature(&self) -> Option<String> {
        let [context, hub] = ["cid", "hid"].map(|key| Field::find(&self.trace.extra, key));
        Some(format!("{}:{}:{}", context?, hub?, self.trace.frame.as_ref()?))
    }

    /// The events of the subtest that this event closes.
    pub fn subtest_result(&self) -> Option<Events> {
        self.parent.as_ref().map(|parent| parent.children.clone().into())
    }

    /// The amnesty tagged `TODO`.
    pub fn todos(&self) -> Vec<&Amnesty> {
        self.amnesty.iter().filter(|amnesty| is(&amnesty.tag, &["TODO"])).collect()
    }

    /// The amnesty tagged `skip`.
    pub fn skips(&self) -> Vec<&Amnesty> {
        self.amnesty.iter().filter(|amnesty| is(&amnesty.tag, &["SKIP"])).collect()
    }

    /// All other amnesty.
    pub fn other_amnesty(&self) -> Vec<&Amnesty> {
        self.amnesty.iter().filter(|amnesty| !is(&amnesty.tag, &["TODO", "SKIP"])).collect()
    }

    /// The reason of each amnesty.
    pub fn amnesty_reasons(&self) -> Vec<Option<&str>> {
        self.amnesty.iter().map(|amnesty| amnesty.details.as_deref()).collect()
    }

    /// The reason of each todo, or `TODO`.
    pub fn todo_reasons(&self) -> Vec<&str> {
        self.todos().into_iter().map(|todo| first_of([reason(todo), "TODO"])).collect()
    }

    /// The reason of each skip, or `SKIP`.
    pub fn skip_reasons(&self) -> Vec<&str> {
        self.skips().into_iter().map(|skip| first_of([reason(skip), "SKIP"])).collect()
    }

    /// The reason of each other amnesty, or its tag.
    pub fn other_amnesty_reasons(&self) -> Vec<&str> {
        let others = self.other_amnesty().into_iter();
        others.map(|other| first_of([reason(other), &other.tag, "AMNESTY"])).collect()
    }

    /// The text of each error, or its tag.
    pub fn error_messages(&self) -> Vec<&str> {
        self.errors.iter().map(|error| first_of([&error.details, &error.tag, "ERROR"])).collect()
    }

    /// The info tagged `DIAG` or `DIFF`.
    pub fn diags(&self) -> Vec<&Info> {
        self.info.iter().filter(|info| is(&info.tag, &["DIAG", Info::DIFF])).collect()
    }

    /// The info tagged `NOTE`.
    pub fn notes(&self) -> Vec<&Info> {
        self.info.iter().filter(|info| is(&info.tag, &["NOTE"])).collect()
    }

    /// All other info.
    pub fn other_info(&self) -> Vec<&Info> {
        self.info.iter().filter(|info| !is(&info.tag, &["DIAG", Info::DIFF, "NOTE"])).collect()
    }

    /// The text of each info.
    pub fn info_messages(&self) -> Vec<&str> {
        self.info.iter().map(|info| info.details.as_str()).collect()
    }

    /// The text of each diagnostic, or `DIAG`.
    pub fn diag_messages(&self) -> Vec<&str> {
        self.diags().into_iter().map(|diag| first_of([&diag.details, "DIAG"])).collect()
    }

    /// The text of each note, or `NOTE`.
    pub fn note_messages(&self) -> Vec<&str> {
        self.notes().into_iter().map(|note| first_of([&note.details, "NOTE"])).collect()
    }

    /// The text of each other info, or its tag.
    pub fn other_info_messages(&self) -> Vec<&str> {
        let others = self.other_info().into_iter();
        others.map(|other| first_of([&other.details, &other.tag, "INFO"])).collect()
    }
}

fn is(tag: &str, tags: &[&str]) -> bool {
    tags.iter().any(|known| known.eq_ignore_ascii_case(tag))
}

fn reason(amnesty: &Amnesty) -> &str {
    amnesty.details.as_deref().unwrap_or_default()
}

/// The first that is not empty.
fn first_of<const N: usize>(texts: [&str; N]) -> &str {
    texts.into_iter().find(|text| !text.is_empty()).unwrap_or_default()
}
