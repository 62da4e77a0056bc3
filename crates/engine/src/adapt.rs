//! Adaptive meshes: solves, refines where the error is large, and solves again.
//!
//! Each round is a whole run on one mesh, so no scheme knows of it.

mod crests;
mod grading;
mod ground;
mod indicator;
mod rounds;
mod search;

pub(crate) use rounds::{check, solve};
