//! Pictures of a solution on its mesh.
//!
//! Each is sampled at a fixed resolution, so its size does not grow with the mesh.

mod camera;
mod cells;
mod contour;
mod declare;
mod growth;
mod map;
mod pixels;
mod player;
mod profile;
mod recover;
mod relief;
mod site;
mod state;
mod strata;
mod views;

pub use declare::{Choice, Declaration, Panel};
pub use growth::{Growth, Spot};
pub(crate) use player::Player;
use sandflux_mesh::plane::length;
pub use site::{Backdrop, Elevation, Focus, Scene, Stockyard, volume_below, volume_of_columns};
pub(crate) use site::{Captioned, Stockpile, pile_window, terrain};
pub use state::{Exact, State};
use state::{FILM, Quantity, Scalar};
pub use strata::{Strata, Stratum};
