//! Studies: many runs of a case, their errors, and the orders that these show.
//!
//! A [`Study`] is read, and expanded into a [`Plan`]. Executing the plan fills a
//! [`Store`](sandflux_timeloop::Store), and collecting from the store gives an [`Outcome`].
//! The last two steps may happen in different processes.
//!
//! What `sandflux-runner` exports of this crate is supported. The rest may change.

mod collect;
mod execute;
mod expand;
mod expect;
mod measure;
mod outcome;
mod plan;
mod spec;
mod study;
mod table;

pub use execute::{Event, Shard, Tally};
pub use measure::{Extrapolation, Measure};
pub use outcome::{Check, Outcome, Parameter, Row, Series, SweepResult};
pub use plan::Plan;
pub use study::Study;
