use super::*;

fn read(json: &str) -> Event {
    Event::from_json(json, 100).unwrap()
}

#[test]
fn truth_is_perls() {
    let passes = |value| !read(&format!(r#"{{"assert":{{"pass":{value}}}}}"#)).causes_failure();
    for value in ["true", "1", "2", r#""1""#, r#""0.0""#, "[]"] {
        assert!(passes(value), "{value}");
    }
    for value in ["false", "0", "0.0", "-0", "null", r#""0""#, r#""""#] {
        assert!(!passes(value), "{value}");
    }
    assert!(read(r#"{"assert":{}}"#).causes_failure());
}

#[test]
fn numbers_and_strings_stand_for_each_other() {
    let event = read(r#"{"plan":{"count":"3"},"assert":{"details":1.50},"trace":{"nested":"2"}}"#);
    assert_eq!(event.name(), Some("1.50"));
    assert_eq!(event.plan.unwrap().count, 3);
    assert_eq!(event.trace.nested, 2);
}

#[test]
fn unknown_facets_and_keys_survive_exactly() {
    let json =
        r#"{"assert":{"pass":true,"number":7},"trace":{"nested":0},"x":[1e400,{"b":1,"a":2}]}"#;
    assert_eq!(serde_json::to_string(&read(json)).unwrap(), json);
}

#[test]
fn every_typed_key_is_listed_and_read_back() {
    let json = r#"{
        "assert": {"pass": 1, "details": "a", "no_debug": 1},
        "plan": {"count": 1, "skip": 1, "none": 1, "details": "p"},
        "info": [{"tag": "T", "details": "i", "debug": 1, "table": {"header": ["h"], "rows": [[1]]}}],
        "amnesty": [{"tag": "T", "details": "m", "inherited": 1}],
        "errors": [{"tag": "T", "details": "e", "fail": 1}],
        "control": {"halt": 1, "terminate": 3, "details": "c"},
        "parent": {"buffered": 1, "children": [{}]},
        "about": {"package": "P", "details": "b", "no_display": 1},
        "trace": {"frame": ["p", "f", 1, "s"], "details": "t", "nested": 1, "buffered": 1, "stamp": 0.1}
    }"#;
    let event = read(json);
    assert_eq!(event.open_lists().count(), 0);
    let written = serde_json::to_value(&event).unwrap();
    assert_eq!(read(&written.to_string()), event);

    for (pointer, keys) in [
        ("", &keys::EVENT[..keys::EVENT.len() - 1]),
        ("/assert", keys::ASSERT),
        ("/plan", keys::PLAN),
        ("/info/0", keys::INFO),
        ("/info/0/table", keys::TABLE),
        ("/amnesty/0", keys::AMNESTY),
        ("/errors/0", keys::ERROR),
        ("/control", keys::CONTROL),
        ("/parent", keys::PARENT),
        ("/about", keys::ABOUT),
        ("/trace", keys::TRACE),
    ] {
        let mut keys = keys.to_vec();
        keys.sort_unstable();
        let object = written.pointer(pointer).unwrap().as_object().unwrap();
        assert_eq!(object.keys().collect::<Vec<_>>(), keys, "{pointer}");
    }
}

#[test]
fn a_facet_of_the_wrong_shape_is_named() {
    let error = |json| Event::from_json(json, 100).unwrap_err().to_string();
    assert_eq!(error(r#"{"assert":5}"#), "`assert` must be an object");
    assert_eq!(error(r#"{"amnesty":{}}"#), "`amnesty` must be an array");
    assert_eq!(error(r#"{"plan":{"count":-1}}"#), "`count` must be a number within its range");
}

#[test]
fn nesting_is_limited() {
    let subtests = |n| r#"{"parent":{"children":["#.repeat(n) + &"]}}".repeat(n);
    let data = |n| format!(r#"{{"x":{}"]["{}}}"#, "[".repeat(n), "]".repeat(n));
    let level = |n| format!(r#"{{"trace":{{"nested":{n}}}}}"#);
    for make in [subtests, data, level] {
        assert!(Event::from_json(&make(100), 100).is_ok());
        assert!(matches!(Event::from_json(&make(101), 100), Err(JsonError::TooDeep(100))));
        assert!(matches!(Event::from_json(&make(20_000), 100), Err(JsonError::TooDeep(100))));
    }
}

#[test]
fn untyped_fields_cannot_forge_typed_ones() {
    let with = |name, json| Event { extra: vec![Field::new(name, json)], ..Event::default() };
    assert!(with("mine", "[1]").check_fields(1).is_ok());
    assert!(matches!(with("assert", "{}").check_fields(9), Err(JsonError::Taken(_))));
    assert!(matches!(with("provebox", "{}").check_fields(9), Err(JsonError::Taken(_))));
    assert!(matches!(with("mine", r#"1,"assert":{}"#).check_fields(9), Err(JsonError::Syntax(_))));
    assert!(!serde_json::to_string(&with("mine", "[\n{}\r\n]")).unwrap().contains(['\n', '\r']));
}
