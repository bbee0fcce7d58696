//! One memory budget for a guest, its tools, and all that the host keeps for them.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::{Breach, Limit, Limits};

#[derive(Clone, Debug)]
pub struct Budget(Arc<Account>);

#[derive(Debug)]
struct Account {
    limits: Limits,
    used: AtomicUsize,
    waived: AtomicBool,
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Self(Arc::new(Account { limits, used: 0.into(), waived: false.into() }))
    }

    /// An empty charge on this budget.
    pub fn charge(&self) -> Charge {
        Charge { budget: self.clone(), bytes: 0 }
    }

    /// Lifts the limit, so that the host can report on a guest that has been stopped.
    pub fn waive(&self) {
        self.0.waived.store(true, Relaxed);
    }
}

/// Part of a budget, given back when dropped.
#[derive(Debug)]
pub struct Charge {
    budget: Budget,
    bytes: usize,
}

impl Charge {
    pub fn grow(&mut self, bytes: usize) -> Result<(), Breach> {
        let Account { limits, used, waived } = &*self.budget.0;
        if !waived.load(Relaxed) {
            limits.check(Limit::Memory, used.load(Relaxed).saturating_add(bytes), "its memory")?;
        }
        used.fetch_add(bytes, Relaxed);
        self.bytes += bytes;
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.budget.0.used.fetch_sub(self.bytes, Relaxed);
    }
}
