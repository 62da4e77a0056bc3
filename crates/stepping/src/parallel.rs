//! Loops over chunks of cells, on rayon's current pool.
//!
//! Rayon is instantiated once, here, behind a trait object. A parallel iterator for each
//! loop of the solvers would take longer to compile than the loops themselves.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Does a job for each task, and gives the results in the order of the tasks, so that a
/// sum of them does not depend on the number of threads. A task should be a large chunk.
pub fn map<T: Send, R: Send>(
    tasks: impl Iterator<Item = T>,
    job: impl Fn(T) -> R + Sync,
) -> impl Iterator<Item = R> {
    let slots: Vec<_> = tasks.map(|task| Mutex::new((Some(task), None))).collect();
    for_each_index(slots.len(), &|index| {
        let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(&job);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1)
}

/// Does a job for each task.
pub fn for_each<T: Send>(tasks: impl Iterator<Item = T>, job: impl Fn(T) + Sync) {
    drop(map(tasks, job));
}

/// Sets each value to a function of its index, `chunk` values to a task.
pub fn fill<T: Send>(values: &mut [T], chunk: usize, value: impl Fn(usize) -> T + Sync) {
    for_each(values.chunks_mut(chunk).enumerate(), |(task, values)| {
        for (index, place) in (task * chunk..).zip(values) {
            *place = value(index);
        }
    });
}

fn for_each_index(count: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().for_each(job);
}
