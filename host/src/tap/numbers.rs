//! Tracks the numbers of test points (`ok` and `not ok` lines), which TAP 14 allows in any order.

use std::collections::BTreeSet;

#[derive(Default)]
pub struct Numbers {
    /// Every number from 1 up to this one has been seen.
    unbroken: u64,
    /// The numbers seen beyond the first gap.
    ahead: BTreeSet<u64>,
}

impl Numbers {
    /// Records a number. Returns false if it is a repeat, or 0.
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
