//! Scheme B with the two-step backward differentiation formula in time. Its flux is that at the
//! end of a step, to second order, where backward Euler's is a mean over the step.
//!
//! For a step τ that is ω times the last, with α = ω²/(1 + 2ω) and β = (1 + ω)/(1 + 2ω),
//!
//! ```text
//! dⁿ⁺¹ + βτ·div Q = dⁿ + α·(dⁿ − dⁿ⁻¹) + βτ·f(tₙ₊₁).
//! ```
//!
//! The formula extrapolates the last step, so it restarts with backward Euler wherever the past is
//! no guide: where the source jumps or is off, and after an initial pile may have collapsed.

use sandflux_mixed::{LowestOrder, Mixed};
use sandflux_scheme::{Error, Info, Scheme, Setup, Solution, Step, StepReport};
use sandflux_spaces::ndarray::Array1;

sandflux_scheme::export_scheme!(Bdf2);

/// Beyond ω = 1 + √2 the formula is unstable.
const GREATEST_RATIO: f64 = 2.4;

/// The scheme `bdf2`.
pub struct Bdf2 {
    solver: Mixed<LowestOrder>,
    starts_with_a_pile: bool,
    /// The last step's dⁿ − dⁿ⁻¹.
    rise: Array1<f64>,
    /// Its length, or zero if it is no guide; the source's rate at its end; and the volumes that
    /// it poured, spilled and let in.
    last: [f64; 5],
}

impl Scheme for Bdf2 {
    fn info() -> Info {
        let mut info = Mixed::<LowestOrder>::info();
        (info.name, info.summary) = ("bdf2".into(), "scheme B with BDF2 steps".into());
        info.with_flux_at_end()
    }

    fn new(setup: &Setup) -> Result<Self, Error> {
        let solver = Mixed::new(setup)?;
        let starts_with_a_pile = setup.initial.iter().any(|&depth| depth > 0.0);
        let rise = Array1::zeros(solver.thickness().len());
        Ok(Self { solver, starts_with_a_pile, rise, last: [0.0; 5] })
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        let [last_tau, last_rate, poured, spilled, entered] = self.last;
        let total = |moments: &[f64]| moments.iter().sum::<f64>();
        let at_end = step.source_at(step.time + step.tau)?;
        let jump = (total(&step.source_at(step.time)?) - last_rate).abs();
        let omega = step.tau / last_tau;
        let (alpha, beta, source) = if omega <= GREATEST_RATIO && jump < 1e-6 * last_rate {
            (omega * omega / (1.0 + 2.0 * omega), (1.0 + omega) / (1.0 + 2.0 * omega), &at_end[..])
        } else {
            (0.0, 1.0, step.source)
        };

        let (before, tau) = (self.solver.thickness().clone(), beta * step.tau);
        let fall = self.solver.discretization().project_source(source)? * tau;
        let mut report = self.solver.advance(&(fall + &before + &self.rise * alpha), tau)?;
        self.rise = self.solver.thickness() - before;

        // Each volume follows the same formula, so the account balances to rounding.
        let poured = alpha * poured + tau * total(source);
        report.poured = Some(poured);
        report.spilled += alpha * spilled;
        report.entered += alpha * entered;
        let guide = if self.starts_with_a_pile && step.time == 0.0 { 0.0 } else { step.tau };
        self.last = [guide, total(&at_end), poured, report.spilled, report.entered];
        Ok(report)
    }

    fn solution(&self) -> Solution {
        self.solver.solution()
    }

    fn save(&self) -> Vec<f64> {
        [self.last.to_vec(), self.rise.to_vec(), self.solver.save()].concat()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        let misfit = || Error::Invalid("the saved state does not fit the mesh".into());
        let (last, rest) = state.split_first_chunk().ok_or_else(misfit)?;
        let (rise, rest) = rest.split_at_checked(self.rise.len()).ok_or_else(misfit)?;
        self.solver.restore(rest)?;
        (self.last, self.rise) = (*last, rise.to_vec().into());
        Ok(())
    }
}
