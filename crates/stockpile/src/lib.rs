//! Piles on a raster, by marching on its cells, and the figures of a pile.
//!
//! A [`Yard`] holds the ground and the stock on it. A [`Load`], a [`Plan`] and a [`Draw`] are
//! operations on it, and each gives a [`Change`]. [`Layers`] follow those changes, and know what lies
//! where; the operations know nothing of grades. [`Measuring`] says what a survey holds.
//!
//! What `sandflux` exports of this crate is supported. The rest may change.

mod cover;
mod design;
mod error;
mod figures;
mod height;
mod layer;
mod layers;
mod measure;
mod nearest;
mod outline;
mod piles;
mod place;
mod plan;
mod pour;
mod reclaim;
mod sand;
mod scan;
mod search;
mod stage;
mod toe;
mod trust;
mod yard;

pub use design::nothing_to_fill;
pub use design::profile::Lifts;
pub use figures::{FILM, weigh};
pub use height::{Height, Landing};
pub use layer::Layer;
pub use layers::blocks::{Block, BlockSize};
pub use layers::{Assay, Layers, Parcel};
pub use measure::Tally;
pub use measure::bases::Base;
pub use measure::figures::{Measured, Movement, Volumes};
pub use measure::offset::Offset;
pub use measure::patches::Patch;
pub use measure::request::Measuring;
pub use nearest::Nearest;
pub use outline::Outline;
pub use piles::Piles;
pub use place::Place;
pub use plan::{Design, Goal, Plan, Top, Turn};
pub use pour::level::cut_off_warning;
pub use pour::{Heap, Monitor, pour};
pub use reclaim::{Draw, Drawn, Until, confine, with_walls_on};
pub use sand::Crest;
pub use sandflux_notice::{Fault, Notice};
pub use sandflux_scheme_march::Walls;
pub use stage::Stage;
pub use trust::{Errors, errors, sensitivity, with_steeper_repose};
pub use yard::load::{Load, Loaded};
pub use yard::{Census, Change, Operation, Yard};
