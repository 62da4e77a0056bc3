//! Generated and refined meshes against their geometry, and point location against a plain search.

mod generation;
mod location;
mod refinement;
mod refusals;
