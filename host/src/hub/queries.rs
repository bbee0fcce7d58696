//! Queries on intercepted events: those that a test has captured in order to inspect them. The SDKs
//! for languages other than Rust call these by the names that they have in Perl's Test2.

use provebox_facets::{Arg, Cause, Event, Events, Flatten, Result, Value};
use provebox_text::suggest;
use serde::Serialize;
use serde_json::Value as Json;

/// Every method returns a list, as in Perl. The list is empty if the method does not apply to the
/// event, and holds a null where Perl gives `undef`.
type Method = fn(&Event, Arg) -> Result<Vec<Json>>;

/// The facets that have the methods `NAME`, `has_NAME` and `the_NAME`. Each row is NAME, and the
/// facet's key in an event.
const FACETS: &[(&str, &str)] = &[
    ("amnesty", "amnesty"),
    ("assert", "assert"),
    ("errors", "errors"),
    ("info", "info"),
    ("plan", "plan"),
    ("subtest", "parent"),
    ("trace", "trace"),
];

/// The other methods. Each also has a form `has_NAME`, which asks whether its list has any items.
const METHODS: &[(&str, Method)] = &[
    ("amnesty_reasons", |event, _| all(event.amnesty_reasons())),
    ("assert_brief", |event, _| all(event.assert_brief())),
    ("bailout", |event, _| all(event.halt())),
    ("bailout_brief", |event, _| all(event.bailout_brief())),
    ("bailout_reason", |event, _| all(event.bailout_reason())),
    ("brief", |event, _| all(event.brief())),
    ("causes_fail", |event, _| all([event.causes_failure()])),
    ("causes_failure", |event, _| all([event.causes_failure()])),
    ("diag_messages", |event, _| all(event.diag_messages())),
    ("diags", |event, _| all(event.diags())),
    ("error_brief", |event, _| all(event.error_brief())),
    ("error_messages", |event, _| all(event.error_messages())),
    ("facet", |event, name| all(event.facet(name.text()?))),
    ("flatten", |event, options| all([event.flatten(&flatten(options)?)])),
    ("frame", |event, _| all([&event.trace.frame])),
    ("info_messages", |event, _| all(event.info_messages())),
    ("note_messages", |event, _| all(event.note_messages())),
    ("notes", |event, _| all(event.notes())),
    ("other_amnesty", |event, _| all(event.other_amnesty())),
    ("other_amnesty_reasons", |event, _| all(event.other_amnesty_reasons())),
    ("other_info", |event, _| all(event.other_info())),
    ("other_info_messages", |event, _| all(event.other_info_messages())),
    ("plan_brief", |event, _| all(event.plan_brief())),
    ("skip_reasons", |event, _| all(event.skip_reasons())),
    ("skips", |event, _| all(event.skips())),
    ("summary", |event, options| all([flatten(options)?.select(event.summary())])),
    ("the_bailout", |event, _| all([event.halt()])),
    ("the_facet", |event, name| all([event.the_facet(name.text()?)?])),
    ("todo_reasons", |event, _| all(event.todo_reasons())),
    ("todos", |event, _| all(event.todos())),
    ("trace_details", |event, _| all([&event.trace.details])),
    ("trace_file", |event, _| all([event.trace.frame.as_ref().map(|at| &at.file)])),
    ("trace_line", |event, _| all([event.trace.frame.as_ref().map(|at| at.line)])),
    ("trace_package", |event, _| all([event.trace.frame.as_ref().map(|at| &at.package)])),
    ("trace_signature", |event, _| all([event.trace_signature()])),
    ("trace_subname", |event, _| all([event.trace.frame.as_ref().map(|at| &at.subname)])),
    ("trace_tool", |event, _| all([event.trace.frame.as_ref().map(|at| &at.subname)])),
];

/// `subject`, `args` and the answer are JSON.
pub fn answer(method: &str, subject: &str, args: &str, nesting: usize) -> Result<String> {
    let events = || Events::from_json(subject, nesting).map_err(invalid);
    let list = match method {
        "state" => all([events()?.state()]),
        "squash_info" => all(events()?.squash_info().iter()),
        _ => {
            let args = Arg::new(Value::from_json(args).map_err(invalid)?).list()?;
            let first = args.into_iter().next().map(Arg::into_value).unwrap_or_default();
            let event = Event::from_json(subject, nesting).map_err(invalid)?;
            call(method, &event, Arg::new(first))
        }
    };
    Ok(Json::Array(list?).to_string())
}

fn call(name: &str, event: &Event, arg: Arg) -> Result<Vec<Json>> {
    let facet = |name| FACETS.iter().find(|(known, _)| *known == name).map(|(_, facet)| facet);
    if let Some((_, method)) = METHODS.iter().find(|(known, _)| *known == name) {
        method(event, arg)
    } else if let Some(facet) = facet(name) {
        all(event.facet(facet))
    } else if let Some(facet) = name.strip_prefix("the_").and_then(facet) {
        all([event.the_facet(facet)?])
    } else if let Some(list) = name.strip_prefix("has_").filter(|rest| !rest.starts_with("has_")) {
        all([!call(list, event, arg)?.is_empty()])
    } else {
        let known: Vec<_> = METHODS.iter().map(|(name, _)| name).collect();
        Err(invalid(format!("an event has no method `{name}`; {}", suggest(name, &known))))
    }
}

fn flatten(options: Arg) -> Result<Flatten> {
    if *options.value() == Value::Null {
        return Ok(Flatten::default());
    }
    let mut options = options.table(&["include_subevents", "fields", "remove"])?;
    Ok(Flatten {
        include_subevents: options.flag("include_subevents")?,
        fields: options.read("fields", Arg::texts)?,
        remove: options.read("remove", Arg::texts)?.unwrap_or_default(),
    })
}

fn all(items: impl IntoIterator<Item: Serialize>) -> Result<Vec<Json>> {
    items.into_iter().map(|item| serde_json::to_value(item).map_err(invalid)).collect()
}

fn invalid(why: impl ToString) -> provebox_facets::Error {
    Cause::Invalid(why.to_string()).into()
}
