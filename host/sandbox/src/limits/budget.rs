//! One memory budget for a guest, its tools, and all that the host keeps for them.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::{Breach, Limit, Limits};

/// An amount of memory that several holders share. A clone is the same budget.
#[derive(Clone, Debug)]
pub struct Budget(Arc<Account>);

#[derive(Debug)]
struct Account {
    limits: Limits,
    used: AtomicUsize,
}

impl Budget {
    /// A budget as large as the `memory` limit.
    pub fn new(limits: Limits) -> Self {
        Self(Arc::new(Account { limits, used: 0.into() }))
    }

    /// An empty charge on this budget.
    pub fn charge(&self) -> Charge {
        Charge { budget: self.clone(), bytes: 0, waived: false }
    }

    /// A charge of this size, if the budget has room for it.
    pub fn charge_for(&self, bytes: usize) -> Result<Charge, Breach> {
        let mut charge = self.charge();
        charge.grow(bytes).map(|()| charge)
    }
}

/// Part of a budget, given back when dropped.
#[derive(Debug)]
pub struct Charge {
    budget: Budget,
    bytes: usize,
    waived: bool,
}

impl Charge {
    /// Adds to the charge, if the budget has room.
    pub fn grow(&mut self, bytes: usize) -> Result<(), Breach> {
        let Account { limits, used } = &*self.budget.0;
        if !self.waived {
            limits.check(Limit::Memory, used.load(Relaxed).saturating_add(bytes), "its memory")?;
        }
        used.fetch_add(bytes, Relaxed);
        self.bytes += bytes;
        Ok(())
    }

    /// Lets this charge grow past the limit, so that the host can report on a guest that it has stopped.
    pub fn waive(&mut self) {
        self.waived = true;
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.budget.0.used.fetch_sub(self.bytes, Relaxed);
    }
}
