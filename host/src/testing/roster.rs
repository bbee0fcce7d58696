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
    /// How the file's tests depend on each other. `None` unless the guest has called
    /// `tests.arrange`.
    pub coupling: Option<Coupling>,
    /// The runner's own data about the file, which is handed back to it for each isolated test.
    pub(super) notes: Vec<Node>,
    pub tests: Vec<Test>,
    /// The answers that `requests.is-selected` has given. A guest that uses that call does not name
    /// its tests, so they are not in `tests`.
    pub(super) answers: BTreeSet<bool>,
    names: TestNames,
}

#[derive(Debug)]
pub struct Test {
    /// No other test of the file has this name.
    pub name: String,
    /// 0 when unknown.
    pub line: u32,
    /// Whether the filters and the command line choose this test.
    pub is_chosen: bool,
    /// The runner's own data about this test, which is handed back to it when the test runs alone.
    pub(super) notes: Vec<Node>,
}

impl Test {
    pub fn start(&self) -> TestStart {
        TestStart { name: self.name.clone(), line: self.line }
    }
}

impl Roster {
    /// Adds a test, making its name unique. `choose` is given that name, and says whether the test
    /// is to run. In a sequence every test runs, since each depends on those before it.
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

    /// Whether any test is chosen. `None` if the file has neither named a test nor called
    /// `requests.is-selected`.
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
