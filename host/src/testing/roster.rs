//! The tests that a file has named.

use std::collections::BTreeSet;

use provebox_facets::TestStart;

use crate::engine::bindings::data::Node;
pub use crate::engine::bindings::tests::Coupling;
use crate::hub::TestNames;

/// The names of some tests of one file.
pub type TestSet = BTreeSet<String>;

#[derive(Debug, Default)]
pub struct Roster {
    /// `None` unless the file has said that it consists of tests.
    pub coupling: Option<Coupling>,
    /// What each isolated test is told about the file.
    pub(super) notes: Vec<Node>,
    pub tests: Vec<Test>,
    /// The answers of `requests.is-selected`, whose tests have no id.
    pub(super) answers: BTreeSet<bool>,
    names: TestNames,
}

#[derive(Debug)]
pub struct Test {
    /// No other test of the file has this name.
    pub name: String,
    /// 0 when unknown.
    pub line: u32,
    /// Whether the user wants it run.
    pub is_chosen: bool,
    /// What it is told when it runs alone.
    pub(super) notes: Vec<Node>,
}

impl Test {
    pub fn start(&self) -> TestStart {
        TestStart { name: self.name.clone(), line: self.line }
    }
}

impl Roster {
    /// Adds a test. `choose` is given its unique name. No test of a sequence can be left out.
    pub fn add(&mut self, name: &str, line: u32, choose: impl FnOnce(&str) -> bool) -> &mut Test {
        let name = self.names.add(name);
        let is_chosen = self.coupling == Some(Coupling::Sequence) || choose(&name);
        self.tests.push_mut(Test { name, line, is_chosen, notes: Vec::new() })
    }

    pub fn is_isolated(&self) -> bool {
        self.coupling == Some(Coupling::Isolated)
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.has(name)
    }

    /// The names of the tests that are chosen.
    pub fn chosen(&self) -> TestSet {
        self.tests.iter().filter(|test| test.is_chosen).map(|test| test.name.clone()).collect()
    }

    /// Whether any test is chosen. `None` if the file has asked about none.
    pub fn has_any_chosen(&self) -> Option<bool> {
        self.choices().reduce(|any, is_chosen| any || is_chosen)
    }

    pub fn leaves_any_out(&self) -> bool {
        self.choices().any(|is_chosen| !is_chosen)
    }

    fn choices(&self) -> impl Iterator<Item = bool> {
        self.tests.iter().map(|test| test.is_chosen).chain(self.answers.iter().copied())
    }
}
