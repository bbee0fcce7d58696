//! The capabilities, called as a guest would call them.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use provebox_facets::wire::Convert;
use provebox_facets::{Event, Mark};

use super::Capabilities;
use crate::engine::bindings::data::Node;
use crate::engine::bindings::hub::Host as _;
use crate::engine::bindings::requests::Host as _;
use crate::engine::bindings::tests::{Coupling, Host as _, Test};
use crate::engine::{Deadlines, halt_of};
use crate::halt::Halt;
use crate::hub::{Record, Stack};
use crate::limits::{Budget, Limits};
use crate::lock::lock;
use crate::policy::{Grants, Mode, Origin, Policy, Sandbox};
use crate::stop::Stop;
use crate::testing::session::{Session, Setting};
use crate::testing::{Formats, Selection, Services, TestFile};

/// A guest's capabilities under `--filter`, and what it reports.
fn guest(filter: &str, is_listing: bool) -> (Capabilities, Receiver<Record>) {
    let (limits, project) = (Limits::default(), env!("CARGO_MANIFEST_DIR").as_ref());
    let policy =
        Arc::new(Policy::for_listing(project, Grants::default(), Mode::default()).unwrap());
    let sandbox = Sandbox::new(policy.clone(), "a.x", Origin::Provebox).unwrap().into();
    let services = Arc::new(Services {
        limits,
        policy,
        tools: [].into(),
        programs: Vec::new(),
        redactions: Vec::new(),
        formats: Formats::default(),
        updating: true,
        selection: Selection::new(vec![filter.into()], Vec::new(), Vec::new()),
        stop: Stop::default(),
        notice: Arc::new(|_| ()),
    });
    let file = TestFile { name: "a.x".into(), path: "/a.x".into(), only: None, handover: None };
    let (budget, (sender, records)) = (Budget::new(limits), channel());
    let stack = Stack::new(Box::new(move |record| _ = sender.send(record)), limits, budget.clone());
    let setting = Setting { services, file: file.into(), sandbox, budget, is_listing };
    let session = Session::new(setting, Deadlines::file(limits, Stop::default()), stack);
    (Capabilities::new(session), records)
}

fn test(name: &str) -> Test {
    Test { name: name.into(), line: 1, tags: Vec::new(), notes: vec![Node::Null] }
}

fn halt<T: std::fmt::Debug>(result: wasmtime::Result<T>) -> Halt {
    halt_of(result.unwrap_err(), &Limits::default())
}

#[test]
fn only_a_chosen_test_starts_and_its_marks_tell_how_it_did() {
    let (mut guest, records) = guest("^b$", false);
    assert!(!guest.start(test("a")).unwrap());
    assert!(guest.start(test("b")).unwrap());
    guest.send(Event::assertion(false, "wrong").convert()).unwrap();
    guest.end().unwrap();

    let marks: Vec<_> = records.try_iter().filter_map(|it| Mark::of(&it.into_event()?)).collect();
    let [Mark::TestStart(start), Mark::TestEnd(end)] = &marks[..] else { panic!("{marks:?}") };
    assert_eq!((&*start.name, end.passed, end.counts.failed), ("b", false, 1));
}

#[test]
fn no_test_of_a_sequence_is_left_out() {
    let (mut guest, _records) = guest("^b$", false);
    guest.arrange(Coupling::Sequence, vec![Node::Null]).unwrap();
    assert!(guest.start(test("a")).unwrap());
}

#[test]
fn an_isolated_test_is_chosen_but_does_not_start() {
    let (mut guest, records) = guest("", false);
    guest.arrange(Coupling::Isolated, vec![Node::Null]).unwrap();
    assert!(!guest.start(test("a")).unwrap());
    assert!(guest.is_chosen().unwrap());
    assert_eq!(records.try_iter().count(), 0);
    assert!(matches!(halt(guest.arrange(Coupling::Shared, vec![Node::Null])), Halt::Misuse(_)));
}

#[test]
fn a_listing_names_tests_and_ends_at_an_assertion() {
    let (mut guest, _records) = guest("", true);
    assert!(!guest.start(test("a")).unwrap());
    assert!(lock(&guest.session.roster).has("a"));
    assert!(matches!(halt(guest.send(Event::assertion(true, "").convert())), Halt::Unlistable));
}

#[test]
fn tests_neither_nest_nor_end_twice() {
    let (mut guest, _records) = guest("", false);
    assert!(guest.start(test("a")).unwrap());
    assert!(matches!(halt(guest.start(test("b"))), Halt::Misuse(_)));
    guest.end().unwrap();
    assert!(matches!(halt(guest.end()), Halt::Misuse(_)));
}

#[test]
fn a_test_component_can_propose_nothing() {
    let (mut guest, _records) = guest("", false);
    assert!(matches!(halt(guest.propose_removal("a".into())), Halt::Misuse(_)));
    assert!(lock(&guest.session.proposals).files.is_empty());
}
