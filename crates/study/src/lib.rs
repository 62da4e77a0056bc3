//! Studies: many runs of a case, their errors, and the orders that these show.
//!
//! A [`Study`] is read, and expanded into a [`Plan`]. Executing the plan fills a
//! [`Store`](sandflux_engine::Store), and collecting from the store gives an [`Outcome`].
//! The last two steps may happen in different processes.
//!
//! What `sandflux-runner` exports of this crate is supported. The rest may change.

mod changes;
mod collect;
mod errors;
mod execute;
mod expand;
mod expect;
mod formulas;
mod measure;
mod order;
mod outcome;
mod parameter;
mod plan;
mod row;
mod setting;
mod snapshot;
mod spec;
mod study;
mod table;
mod truth;

pub use execute::{Event, Shard, Tally};
pub use formulas::Formulas;
pub use measure::Measure;
pub use order::Extrapolation;
pub use outcome::{Check, Outcome, Series, SweepResult};
pub use parameter::{Parameter, TimeNorm, When};
pub use plan::Plan;
pub use row::Row;
pub use snapshot::Snapshot;
pub use study::Study;
