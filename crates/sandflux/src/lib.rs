//! Growing sandpiles: typed requests in, results in memory out.
//!
//! A [`Sandflux`] carries out a [`Pour`], a [`Stocktake`] or a [`Reclaim`] on some [`Ground`], a
//! [`Case`] or a [`study`]. It reports progress, can be cancelled, and writes nothing until a result is saved.
//! A [`Yard`] keeps its stock through many pours and draws, or through a [`Schedule`] of them.
//!
#![doc = include_str!("../example.md")]
//!
//! Messages name a setting by its key, as in `max_cells`. What these pages show is supported; hidden
//! items serve our own front ends alone.

mod changes;
mod fault;
mod findings;
mod fitting;
mod ground;
mod library;
mod marched;
mod measure;
mod outlines;
mod plan;
mod plugins;
mod pour;
mod reading;
mod reclaim;
mod report;
mod runner;
mod sample;
mod save;
mod schedule;
mod schemes;
mod simulation;
mod site;
mod stock;
mod vertices;
mod yard;

pub use changes::{Change, MeshArrays, changed_case};
pub use ground::Ground;
pub use library::{Progress, Sandflux};
pub use measure::{Checksum, Earthworks, Inventory, InventorySummary, Particulars, Stocktake};
pub use ndarray;
pub use outlines::{OutlineOptions, Outlines, Wanted};
pub use pour::keywords::Level;
pub use pour::{Amount, Pour, Stockpile};
#[doc(hidden)]
pub use reading::worded_reading;
pub use reclaim::{Capacity, Drawdown, DrawdownSummary, Floor, Gate, Reclaim};
pub use runner::Runner;
pub use sample::Sample;
pub use sandflux_case::{Adapt, Case, Error, Limits, Reading};
pub use sandflux_engine::{
    Engine, Extent, Frame, Recovered, Round, Run, StepRecord, Store, Summary, Verified, Volume,
    identify_build,
};
pub use sandflux_formats::terrain::{Export, Options as ReadOptions};
pub use sandflux_model::{Pile, Repose};
pub use sandflux_notice::{Fault, FaultKind, Notice, Setting, Wording};
pub use sandflux_raster::{Grid, Raster};
pub use sandflux_scheme::{Cancel, Point};
pub use sandflux_stockpile::{
    Assay, Base, Lifts, Measured, Movement, Offset, Outline, Patch, Place, Volumes, Walls,
};
pub use sandflux_study::{Extrapolation, Measure};
pub use save::tables::Cell;
#[doc(hidden)]
pub use save::write_file;
pub use save::{Folder, Output};
pub use schedule::Schedule;
pub use simulation::Simulation;
pub use stock::Measures;
pub use yard::summary::{Account, Blend, Spread, YardSummary};
pub use yard::{Action, Draw, Event, Opening, Record, Yard};

pub mod study {
    //! Studies: many runs of a case, their errors, and the orders that these show.
    //!
    //! [`Sandflux::study`](crate::Sandflux::study) does all of one. In steps, a [`Study`] is read,
    //! and expanded into a [`Plan`]. Executing the plan fills a [`Store`](crate::Store), and
    //! collecting from the store gives an [`Outcome`]. The last two steps may happen in different
    //! processes.

    pub use sandflux_study::{
        Check, Event, Formulas, Outcome, Parameter, Plan, Row, Series, Shard, Snapshot, Study,
        SweepResult, Tally, TimeNorm, When,
    };

    pub use crate::findings::{Findings, open};
}
