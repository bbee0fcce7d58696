//! Reads events as leniently as Perl writes them: anything can be a truth
//! value, numbers may be strings, and strings may be numbers.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::{JsonError, depth};
use crate::{
    About, Amnesty, Assert, Control, ErrorFacet, Event, Events, Field, Frame, Info, InfoTable,
    Parent, Plan, Trace,
};

type Result<T> = std::result::Result<T, JsonError>;

impl Event {
    /// Reads one JSON object, whose subtests and untyped data may be up to
    /// `nesting` deep.
    pub fn from_json(json: &str, nesting: usize) -> Result<Self> {
        Scope { level: 0, nesting }.event(serde_json::from_str(json)?)
    }
}

impl Events {
    /// Reads a JSON array of events, as [`Event::from_json`] reads one.
    pub fn from_json(json: &str, nesting: usize) -> Result<Self> {
        let events = list("events", serde_json::from_str(json)?)?;
        events.into_iter().map(|event| Scope { level: 0, nesting }.event(event)).collect()
    }
}

/// For JSON that this program wrote itself: there is no limit on nesting.
impl<'de> Deserialize<'de> for Event {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        let json = Box::<RawValue>::deserialize(deserializer)?;
        Self::from_json(json.get(), usize::MAX).map_err(serde::de::Error::custom)
    }
}

/// How deep in subtests the reader is, and may go.
#[derive(Clone, Copy)]
struct Scope {
    level: usize,
    nesting: usize,
}

impl Scope {
    fn object<'a>(self, key: &'static str, json: &'a RawValue) -> Result<Object<'a>> {
        let keys = serde_json::from_str(json.get())
            .map_err(|_| JsonError::Shape { key, wanted: "an object" })?;
        Ok(Object { keys, scope: self })
    }

    fn event(self, json: &RawValue) -> Result<Event> {
        let mut event = self.object("event", json)?;
        let event = Event {
            assert: event.facet("assert", assert)?,
            plan: event.facet("plan", plan)?,
            info: event.facets("info", info)?,
            amnesty: event.facets("amnesty", amnesty)?,
            errors: event.facets("errors", error)?,
            control: event.facet("control", control)?,
            parent: event.facet("parent", parent)?,
            about: event.facet("about", about)?,
            trace: event.facet("trace", trace)?.unwrap_or_default(),
            extra: event.rest()?,
        };
        if self.level.max(event.trace.nested as usize) > self.nesting {
            return Err(JsonError::TooDeep(self.nesting));
        }
        Ok(event)
    }
}

/// A JSON object from which the typed keys are taken one by one.
struct Object<'a> {
    keys: BTreeMap<String, &'a RawValue>,
    scope: Scope,
}

impl<'a> Object<'a> {
    fn take(&mut self, key: &str) -> Option<&'a RawValue> {
        self.keys.remove(key).filter(|json| json.get() != "null")
    }

    fn flag(&mut self, key: &str) -> bool {
        self.take(key).is_some_and(|json| match json.get() {
            "false" | r#""""# | r#""0""# => false,
            other => other.parse() != Ok(0.0),
        })
    }

    fn text(&mut self, key: &str) -> Option<String> {
        self.take(key).and_then(text)
    }

    fn number<T: FromStr>(&mut self, key: &'static str) -> Result<Option<T>> {
        let wrong = |_| JsonError::Shape { key, wanted: "a number within its range" };
        let digits = self.text(key).filter(|digits| !digits.is_empty());
        digits.map(|digits| digits.parse().map_err(wrong)).transpose()
    }

    fn list(&mut self, key: &'static str) -> Result<Vec<&'a RawValue>> {
        self.take(key).map_or(Ok(Vec::new()), |json| list(key, json))
    }

    fn facet<T>(&mut self, key: &'static str, read: fn(Self) -> Result<T>) -> Result<Option<T>> {
        self.take(key).map(|json| read(self.scope.object(key, json)?)).transpose()
    }

    fn facets<T>(&mut self, key: &'static str, read: fn(Self) -> Result<T>) -> Result<Vec<T>> {
        self.list(key)?.into_iter().map(|json| read(self.scope.object(key, json)?)).collect()
    }

    fn rest(self) -> Result<Vec<Field>> {
        let nesting = self.scope.nesting;
        if self.keys.values().any(|json| depth(json.get()) > nesting) {
            return Err(JsonError::TooDeep(nesting));
        }
        Ok(self.keys.into_iter().map(|(name, json)| Field::new(name, json.get())).collect())
    }
}

/// A string's content; the JSON text of any other value but null.
fn text(json: &RawValue) -> Option<String> {
    serde_json::from_str(json.get()).unwrap_or_else(|_| Some(json.get().to_owned()))
}

fn list<'a>(key: &'static str, json: &'a RawValue) -> Result<Vec<&'a RawValue>> {
    serde_json::from_str(json.get()).map_err(|_| JsonError::Shape { key, wanted: "an array" })
}

fn assert(mut f: Object<'_>) -> Result<Assert> {
    Ok(Assert {
        pass: f.flag("pass"),
        details: f.text("details"),
        no_debug: f.flag("no_debug"),
        extra: f.rest()?,
    })
}

fn plan(mut f: Object<'_>) -> Result<Plan> {
    Ok(Plan {
        count: f.number("count")?.unwrap_or(0),
        skip: f.flag("skip"),
        none: f.flag("none"),
        details: f.text("details"),
        extra: f.rest()?,
    })
}

fn info(mut f: Object<'_>) -> Result<Info> {
    Ok(Info {
        tag: f.text("tag").unwrap_or_default(),
        details: f.text("details").unwrap_or_default(),
        debug: f.flag("debug"),
        table: f.facet("table", table)?,
        extra: f.rest()?,
    })
}

fn table(mut f: Object<'_>) -> Result<InfoTable> {
    let cells =
        |row: Vec<&RawValue>| row.into_iter().map(|c| text(c).unwrap_or_default()).collect();
    let rows = f.list("rows")?.into_iter().map(|row| list("rows", row).map(cells));
    Ok(InfoTable {
        rows: rows.collect::<Result<_>>()?,
        header: cells(f.list("header")?),
        extra: f.rest()?,
    })
}

fn amnesty(mut f: Object<'_>) -> Result<Amnesty> {
    Ok(Amnesty {
        tag: f.text("tag").unwrap_or_default(),
        details: f.text("details"),
        inherited: f.flag("inherited"),
        extra: f.rest()?,
    })
}

fn error(mut f: Object<'_>) -> Result<ErrorFacet> {
    Ok(ErrorFacet {
        tag: f.text("tag").unwrap_or_default(),
        details: f.text("details").unwrap_or_default(),
        fail: f.flag("fail"),
        extra: f.rest()?,
    })
}

fn control(mut f: Object<'_>) -> Result<Control> {
    // A code that no process could exit with is still a failure.
    let terminate = f.number::<i64>("terminate")?.map(|code| code.try_into().unwrap_or(u8::MAX));
    Ok(Control { halt: f.flag("halt"), terminate, details: f.text("details"), extra: f.rest()? })
}

fn parent(mut f: Object<'_>) -> Result<Parent> {
    let children = f.list("children")?;
    let inner = Scope { level: f.scope.level + 1, ..f.scope };
    if inner.level > inner.nesting {
        return Err(JsonError::TooDeep(inner.nesting));
    }
    Ok(Parent {
        buffered: f.flag("buffered"),
        children: children.into_iter().map(|json| inner.event(json)).collect::<Result<_>>()?,
        extra: f.rest()?,
    })
}

fn about(mut f: Object<'_>) -> Result<About> {
    Ok(About {
        package: f.text("package"),
        details: f.text("details"),
        no_display: f.flag("no_display"),
        extra: f.rest()?,
    })
}

fn trace(mut f: Object<'_>) -> Result<Trace> {
    let caller = f.list("frame")?;
    let part = |index: usize| caller.get(index).copied().and_then(text);
    let frame = (!caller.is_empty()).then(|| Frame {
        package: part(0),
        file: part(1).unwrap_or_default(),
        line: part(2).and_then(|line| line.parse().ok()).unwrap_or(0),
        subname: part(3),
    });
    Ok(Trace {
        frame,
        details: f.text("details"),
        nested: f.number("nested")?.unwrap_or(0),
        buffered: f.flag("buffered"),
        stamp: f.number("stamp")?.filter(|stamp: &f64| stamp.is_finite()),
        extra: f.rest()?,
    })
}
