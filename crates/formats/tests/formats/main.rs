//! Readers against files whose content is known, and against damaged ones.

mod drawings;
mod files;
mod fuzz;
mod geotiff;
mod gmsh;
mod grids;
mod outlines;
mod points;
mod samples;
mod systems;
mod tiles;
mod trade;
