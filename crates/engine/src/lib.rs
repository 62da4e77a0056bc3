//! Solves one problem on a mesh, through time, and keeps runs and checkpoints in a store.
//!
//! An [`Engine`] joins a case to its scheme, which makes it [`Resolved`]. That is laid on the mesh
//! of its [`Site`] as a [`Problem`], whose [`solve`](Problem::solve) is the time loop. All else
//! that happens from step to step is a [`Watch`].
//!
//! What `sandflux` exports of this crate is supported. The rest may change.

mod adapt;
mod archive;
mod brink;
mod build;
mod cache;
mod collapse;
mod cost;
mod defaults;
mod diagnostics;
mod engine;
mod film;
mod follow;
#[cfg(test)]
mod fuzz;
mod pouring;
mod problem;
mod recover;
mod repose;
mod round;
mod run;
mod schedule;
mod site;
mod solve;
mod steady;
mod stepper;
mod store;
mod stream;
mod transfer;
mod verify;
mod watch;

pub use archive::Record;
pub use build::identify_build;
pub use cache::Cache;
pub use collapse::Collapse;
pub use engine::Engine;
pub use problem::{Problem, Resolved};
pub use round::Round;
pub use run::{Extent, Frame, Run, StepRecord, Summary, Verified, Volume};
pub use sandflux_notice::Notice;
pub use sandflux_recovery::Recovered;
pub use schedule::Pace;
pub use site::{Site, Sites};
pub use solve::{Context, Ending};
pub use store::{Kind, Slot, Store};
pub use transfer::{Transfer, nodes};
pub use watch::{Next, Solved, Verdict, Watch};
