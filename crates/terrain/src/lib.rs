//! Real ground as a domain: its meshes, and results on its grid.
//!
//! **Not a supported API:** this crate serves the `sandflux` program, and may change in any
//! release.
//!
//! A [`Terrain`] is the union of a raster's valid cells. Piles are small beside most terrains, so
//! only a [`Window`] is meshed. The caller walls the window in, solves, and starts again on a
//! [wider](Terrain::widen) one if sand came near the wall.

mod blocks;
mod doubts;
mod error;
mod fitting;
mod focus;
mod footprint;
mod nearby;
mod overlay;
mod patch;
mod refine;
mod resample;
mod sparse;
mod stock;
mod survey;
mod terrain;
mod toe;
mod triangles;
mod window;

pub use error::Error;
pub use fitting::Fineness;
pub use patch::{Layout, MeshedWindow};
pub use stock::Under;
pub use terrain::Terrain;
pub use toe::{mound, name_toes};
pub use window::Window;
