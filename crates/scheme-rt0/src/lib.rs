//! The paper's scheme B and its upwind form: a piecewise constant surface and a
//! Raviart–Thomas flux.
//!
//! With d = g − τ·div Q the thickness after a step, both solve, for the flux Q and
//! a direction z at each corner of each cell,
//!
//! ```text
//! (M·|Q|^(r−1)·z, v)ʰ = (w0 + d, div v)   for all v in RT0,
//! |z| ≤ 1,   z·Q = |Q|.
//! ```

mod corner;
mod law;
mod local;
mod newton;
mod pack;
mod path;
mod picard;
mod polish;
mod problem;
mod quality;
mod region;
mod scheme;
mod settings;
mod state;
mod stepper;
mod system;

pub use scheme::{Rt0, Rt0Upwind};
