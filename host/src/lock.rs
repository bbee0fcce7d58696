//! Locking a mutex.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic ends the process anyway, so poison tells nothing new.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
