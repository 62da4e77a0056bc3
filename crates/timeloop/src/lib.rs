//! Steps one problem through time, and keeps runs and checkpoints in a store.
//!
//! A [`Resolved`] case is laid on its mesh as a [`Problem`], whose [`solve`](Problem::solve)
//! is the time loop. All else that happens from step to step is a [`Watch`].
//!
//! What `sandflux-runner` exports of this crate is supported. The rest may change.

mod archive;
mod diagnostics;
#[cfg(test)]
mod fuzz;
mod pile;
mod pouring;
mod problem;
mod recover;
mod round;
mod run;
mod schedule;
mod solve;
mod stepper;
mod store;
mod watch;

pub use archive::Record;
pub use pile::Pile;
pub use problem::{Problem, Resolved};
pub use round::Round;
pub use run::{Extent, Frame, Run, StepRecord, Summary, Volume};
pub use sandflux_recovery::Recovered;
pub use schedule::Pace;
pub use solve::{Context, Ending};
pub use store::{Kind, Slot, Store};
pub use watch::{Next, Solved, Verdict, Watch};
