//! The sandpile problem and its exact solutions.
//!
//! The surface w and flux q obey ∂w/∂t + div q = f on a rigid support w0. This crate
//! holds the data of that problem: the slope of [`Repose`], the [`Height`] of the
//! support, and each [`Source`] of f. It knows nothing of schemes or files.

mod array;
mod error;
mod exact;
mod formula;
#[doc(hidden)]
pub mod number;
mod pile;
mod plane;
mod repose;
mod smooth;
mod source;
mod support;

#[doc(hidden)]
pub use array::Array;
pub use error::Error;
pub use exact::{Exact, ExactState};
pub use formula::surface::SurfaceFormula;
pub use formula::{Formula, FormulaError};
pub use pile::Pile;
pub use repose::Repose;
#[doc(hidden)]
pub use repose::ReposeField;
pub use smooth::smooth;
#[doc(hidden)]
pub use source::Change;
#[doc(hidden)]
pub use source::polygon::{area_and_centroid, clip, self_contact};
pub use source::{Source, SourceTerm};
#[doc(hidden)]
pub use support::check_no_influx_by_cell;
pub use support::{Height, check_no_influx};
