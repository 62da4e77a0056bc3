//! Generated meshes against their geometry, and point location against a plain search.

mod generation;
mod location;
mod refusals;
