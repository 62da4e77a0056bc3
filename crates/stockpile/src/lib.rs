//! Piles on a raster, by marching on its cells, and the figures of a pile.
//!
//! A [`Plan`] says what to pour where. [`pour`] carries it out, and gives a [`Heap`].
//!
//! What `sandflux` exports of this crate is supported. The rest may change.

mod cover;
mod error;
mod figures;
mod height;
mod layer;
mod place;
mod plan;
mod pour;
mod stage;
mod toe;
mod trust;
mod yard;

pub use error::Error;
pub use figures::{FILM, weigh};
pub use height::{Height, Landing};
pub use layer::Layer;
pub use place::Place;
pub use plan::{Goal, Plan, Turn};
pub use pour::{Heap, Monitor, cut_off_warning, nothing_to_fill, pour};
pub use sandflux_scheme_march::Walls;
pub use stage::Stage;
pub use trust::{Errors, errors, sensitivity, with_steeper_repose};
pub use yard::Crest;
