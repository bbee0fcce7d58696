//! A few threads that work through tasks. A task may add others.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError};
use std::{io, iter, thread};

use crate::engine::Executor;
use crate::hub::STACK_BYTES;
use crate::lock::lock;

pub struct Pool<T> {
    state: Mutex<State<T>>,
    changed: Condvar,
}

struct State<T> {
    waiting: VecDeque<T>,
    threads: usize,
}

impl<T: Send> Pool<T> {
    /// Does the tasks in order, at most `jobs` at once. Fails if a thread cannot be started.
    pub fn run(
        tasks: impl IntoIterator<Item = T>,
        jobs: usize,
        work: impl Fn(&Executor, T, &Self) + Sync,
    ) -> io::Result<()> {
        let state = State { waiting: tasks.into_iter().collect(), threads: 0 }.into();
        let (pool, work) = (&Self { state, changed: Condvar::new() }, &work);
        thread::scope(|scope| {
            while let Some(first) = pool.await_vacancy(jobs) {
                let counted = Headcount::start(pool);
                let executor = Executor::new()?;
                let thread = thread::Builder::new().name("job".into()).stack_size(STACK_BYTES);
                thread.spawn_scoped(scope, move || {
                    let tasks = iter::once(first).chain(iter::from_fn(|| counted.next_task()));
                    tasks.for_each(|task| work(&executor, task, pool));
                })?;
            }
            Ok(())
        })
    }

    /// Adds tasks, in their order, before all that are waiting.
    pub fn add_first(&self, tasks: impl DoubleEndedIterator<Item = T>) {
        let mut state = lock(&self.state);
        tasks.rev().for_each(|task| state.waiting.push_front(task));
        self.changed.notify_one();
    }

    /// Waits until a further thread is needed, and gives its first task. `None` when all is done.
    fn await_vacancy(&self, most: usize) -> Option<T> {
        let is_staffed = |state: &mut State<T>| {
            state.threads > 0 && (state.threads >= most || state.waiting.is_empty())
        };
        let state = self.changed.wait_while(lock(&self.state), is_staffed);
        state.unwrap_or_else(PoisonError::into_inner).waiting.pop_front()
    }
}

/// A guard that keeps a thread in the pool's count until the thread ends, even by a panic.
struct Headcount<'a, T>(&'a Pool<T>);

impl<'a, T> Headcount<'a, T> {
    fn start(pool: &'a Pool<T>) -> Self {
        lock(&pool.state).threads += 1;
        Self(pool)
    }

    fn next_task(&self) -> Option<T> {
        lock(&self.0.state).waiting.pop_front()
    }
}

impl<T> Drop for Headcount<'_, T> {
    fn drop(&mut self) {
        lock(&self.0.state).threads -= 1;
        self.0.changed.notify_one();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn added_tasks_come_before_those_that_wait() {
        let done = Mutex::new(Vec::new());
        let work = |_: &Executor, task: u32, pool: &Pool<u32>| {
            lock(&done).push(task);
            pool.add_first((task < 10).then_some([10 * task, 10 * task + 1]).into_iter().flatten());
        };
        Pool::run([1, 2], 1, work).unwrap();
        assert_eq!(*lock(&done), [1, 10, 11, 2, 20, 21]);
    }

    #[test]
    fn added_tasks_get_threads_of_their_own() {
        let (all_three, met) = (Barrier::new(3), Mutex::new(0));
        let work = |_: &Executor, is_first: bool, pool: &Pool<bool>| {
            if is_first {
                pool.add_first([false; 3].into_iter());
            } else {
                all_three.wait();
                *lock(&met) += 1;
            }
        };
        Pool::run([true], 3, work).unwrap();
        assert_eq!(*lock(&met), 3);
    }
}
