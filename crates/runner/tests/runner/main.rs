//! The runner, tested with a scheme whose results are known and whose faults can be chosen.

mod heap;
mod input;
mod stepping;
mod store;
mod study;
mod sweeps;
