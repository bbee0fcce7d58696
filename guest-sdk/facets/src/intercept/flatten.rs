//! An event as one small table, for comparing.

use std::collections::BTreeMap;

use super::reason_or_true;
use crate::{Event, Value};

/// What [`Event::flatten`] gives.
#[derive(Clone, Debug, Default)]
pub struct Flatten {
    /// Add a subtest's own events, as `subevents`. As in Test2, no option applies to those.
    pub include_subevents: bool,
    /// Keep only these keys.
    pub fields: Option<Vec<String>>,
    /// Leave these keys out.
    pub remove: Vec<String>,
}

impl Flatten {
    /// Applies `fields` and `remove` to a table.
    pub fn select(&self, mut table: Value) -> Value {
        if let Value::Table(entries) = &mut table {
            let listed = |key: &String| self.fields.as_ref().is_none_or(|keys| keys.contains(key));
            entries.retain(|key, _| listed(key) && !self.remove.contains(key));
        }
        table
    }
}

impl Event {
    /// A table of `brief`, `causes_failure`, `facets` (their names), `trace_file`,
    /// `trace_line`, `trace_tool` and `trace_details`.
    pub fn summary(&self) -> Value {
        let Value::Table(facets) = self.facet_data() else { return Value::Null };
        let tool = self.trace.frame.as_ref().and_then(|frame| frame.subname.as_ref());
        let own = [
            ("brief", self.brief().unwrap_or_default().into()),
            ("facets", Value::list(facets.into_keys())),
            ("trace_tool", tool.into()),
            ("trace_details", self.trace.details.as_ref().into()),
        ];
        Value::table(own.into_iter().chain(self.essentials()))
    }

    /// The most useful parts of every facet, by the keys that Test2 gives them.
    pub fn flatten(&self, options: &Flatten) -> Value {
        let mut flat = Flat::default();
        for (tag, text) in self.tagged() {
            flat.push(&tag.to_lowercase(), text);
        }
        self.essentials().into_iter().for_each(|(key, value)| flat.set(key, value));
        self.trace.details.iter().for_each(|details| flat.set("trace_details", details));

        if let Some(assert) = &self.assert {
            flat.set("pass", assert.pass);
            flat.set("name", assert.details.as_ref());
        }
        if let Some(inner) = self.subtest_result() {
            let mut state = inner.state();
            if let Value::Table(entries) = &mut state {
                entries.retain(|_, value| *value != Value::Null);
            }
            flat.set("subtest", state);
            if options.include_subevents {
                flat.set("subevents", Value::List(inner.flatten(&Flatten::default())));
            }
        }
        if let Some(reason) = self.bailout_reason() {
            flat.set("bailed_out", reason_or_true(reason));
        } else if let Some(details) = self.control.as_ref().and_then(|c| c.details.as_ref()) {
            flat.set("control", details);
        }
        if let Some(brief) = self.plan_brief() {
            let plan = brief.strip_prefix("PLAN ").unwrap_or(&brief);
            flat.set("plan", plan.parse::<u64>().map_or_else(|_| plan.into(), Value::from));
        }

        if let Some(details) = self.about.as_ref().and_then(|about| about.details.as_ref()) {
            flat.set("about", details);
        }
        for facet in self.extra.iter().filter(|facet| !["hubs", "meta"].contains(&&*facet.name)) {
            flat.add_details(&facet.name, Value::from_json(&facet.json).unwrap_or_default());
        }
        options.select(Value::Table(flat.0))
    }

    fn essentials(&self) -> [(&'static str, Value); 3] {
        let frame = self.trace.frame.as_ref();
        [
            ("causes_failure", self.causes_failure().into()),
            ("trace_file", frame.map(|frame| &frame.file).into()),
            ("trace_line", frame.map(|frame| frame.line).filter(|&line| line > 0).into()),
        ]
    }

    /// Amnesty counts only where there is something for it to forgive.
    fn tagged(&self) -> impl Iterator<Item = (&String, Value)> {
        let forgivable = self.assert.is_some() || self.errors.iter().any(|error| error.fail);
        let amnesty = self.amnesty.iter().filter(move |_| forgivable);
        let errors = self.errors.iter().map(|error| {
            (&error.tag, [if error.fail { "FATAL: " } else { "" }, &error.details].concat().into())
        });
        let amnesty = amnesty.map(|amnesty| (&amnesty.tag, amnesty.details.as_ref().into()));
        amnesty
            .chain(errors)
            .chain(self.info.iter().map(|info| (&info.tag, (&info.details).into())))
    }
}

#[derive(Default)]
struct Flat(BTreeMap<String, Value>);

impl Flat {
    fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.0.insert(key.into(), value.into());
    }

    fn push(&mut self, key: &str, value: Value) {
        if let Value::List(items) = self.0.entry(key.into()).or_insert(Value::List(Vec::new())) {
            items.push(value);
        }
    }

    /// An unknown facet gives its `details`, unless its name is taken.
    fn add_details(&mut self, name: &str, facet: Value) {
        if let Value::List(items) = &facet {
            let details = items.iter().filter_map(|item| item.get("details"));
            details.for_each(|details| self.push(name, details.clone()));
        } else if let Some(details) = facet.get("details") {
            self.0.entry(name.into()).or_insert_with(|| details.clone());
        }
    }
}
