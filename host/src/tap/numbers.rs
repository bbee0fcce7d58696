//! The numbers of test points that may come in any order.

use std::collections::BTreeSet;

#[derive(Default)]
pub struct Numbers {
    /// Every number from 1 up to this has come.
    unbroken: u64,
    /// The others that have come.
    ahead: BTreeSet<u64>,
}

impl Numbers {
    /// Tells whether the number is new, and one that a plan can have.
    pub fn add(&mut self, number: u64) -> bool {
        let is_new = number > self.unbroken && self.ahead.insert(number);
        while self.ahead.remove(&(self.unbroken + 1)) {
            self.unbroken += 1;
        }
        is_new
    }

    pub fn highest(&self) -> u64 {
        self.ahead.last().copied().unwrap_or(self.unbroken)
    }
}
