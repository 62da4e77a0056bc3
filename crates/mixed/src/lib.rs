//! The paper's scheme B on any pair of spaces, written to be read beside the paper.
//!
//! The flux lies in a space Vʰ with continuous normal components, and the surface in the space Sʰ
//! of its divergences. A step of (Q_B,r) finds W in Sʰ and Q in Vʰ such that
//!
//! ```text
//! ((W − Wⁿ⁻¹)/τ, η) + (div Q, η) = (fⁿ, η)          for all η in Sʰ,
//! (M_ε(W)·|Q|^(r−2)·Q, v)ʰ − (W, div v) = 0         for all v in Vʰ.
//! ```
//!
//! With diffusion, |Q|^(r−2)·Q becomes Q / max(ν·M, |Q|).
//!
//! | Part | Does |
//! |---|---|
//! | [`Pair`] | names the elements, the rule (·, ·)ʰ and M_ε; it is all that a new scheme must write |
//! | [`Discretization`] | puts a setup into those spaces |
//! | [`Equations`] | gives the residual and the Jacobian of a step |
//! | [`Mixed`] | is the scheme: it solves each step by Newton's method, on the cells where sand may move |
//!
//! `rt0` solves the same equations as `Mixed<LowestOrder>`, much faster. Neither shares its
//! assembly or its Newton loop with the other, so each checks the other.

mod discretization;
mod equations;
mod newton;
mod output;
mod pair;
mod patch;
mod scheme;
mod settings;
mod state;
mod support;

pub use discretization::Discretization;
pub use equations::{Equations, Linearization};
pub use pair::{LowestOrder, Pair};
pub use scheme::Mixed;
