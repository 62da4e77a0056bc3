//! Solvers for schemes whose surface is linear on each cell and whose flux is
//! constant on it: the paper's scheme A, on any [`Space`].
//!
//! With the vertex rule's diagonal mass, a step finds W and Q such that
//!
//! ```text
//! (W − Wⁿ⁻¹, η)ʰ/τ − (Q, ∇η) = (fⁿ, η)   for all η in the space,
//! ∇W = −M_ε(PʰW)·|Q|^(r−2)·Q            on each cell,
//! ```
//!
//! where at r = 1 the second line means |∇W| ≤ M_ε, with equality wherever Q ≠ 0.
//! Diffusion adds ν·(∇W, ∇η) to the first line, and −ν·∇W to the flux that a step gives.

mod alg2;
mod cone;
mod elements;
mod film;
mod interior;
mod local;
mod newton;
mod pack;
mod problem;
mod proximal;
mod scheme;
mod settings;
mod space;
mod stepper;
mod tuning;

pub use scheme::Primal;
pub use space::Space;
