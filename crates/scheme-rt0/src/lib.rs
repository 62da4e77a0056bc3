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
//!
//! With diffusion, z = Q / max(ν·M, |Q|) instead.

mod continuation;
mod corner;
mod elimination;
mod form;
mod iterate;
mod law;
mod local;
mod newton;
mod pack;
mod patch;
mod picard;
mod problem;
mod residuals;
mod scheme;
mod settings;
mod state;
mod stepper;
mod system;
mod tuning;

pub use scheme::{Rt0, Rt0Upwind};
