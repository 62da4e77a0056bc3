//! The ground as marching sees it: vertices, each with the cells round it.

mod grid;
mod mesh;
mod star;

pub use grid::{GridStars, Walls};
pub use mesh::MeshStars;
pub use star::{Stars, Wedge};
