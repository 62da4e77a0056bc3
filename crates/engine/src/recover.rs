//! Keeps the trail of a run's last steps, and recovers the flux of its frames from it.

use sandflux_recovery::{CellFlux, Convergence, Recovered, Trail, length};
use sandflux_scheme::Info;

use crate::{Problem, Run, Solved, steady};

/// Up to this r a pile does not creep, and its flux is in proportion to the rate of pouring.
const RIGID: f64 = 1.01;

/// A pointwise flux is singular if its greatest estimated error is this share of its peak. Where
/// it is smooth, that share falls with h; at a point source or an inner corner it stays near a half.
const ROUGH: f64 = 1.0 / 3.0;
/// A weak flux is that rough everywhere. It is singular if one cell passes this share of the supply.
const NARROW: f64 = 0.1;

/// Whether the flux of a run's last frame has a singularity, which lowers the orders of convergence.
pub(crate) fn is_singular(run: &Run, info: &Info) -> bool {
    let (Some(Recovered { flux, error, .. }), mesh) = (&run.last().recovered, &*run.mesh) else {
        return false;
    };
    let sizes = flux.iter().map(|&q| length(q));
    if info.pointwise_flux || mesh.dim() == 1 {
        // On segments a flux only jumps, which costs it no order.
        return mesh.dim() == 2
            && error.iter().copied().fold(0.0, f64::max) > ROUGH * sizes.fold(0.0, f64::max);
    }
    let poured =
        |back: usize| run.history.iter().nth_back(back).map_or(0.0, |step| step.volume.poured);
    let supply = run.history.last().map_or(0.0, |step| (poured(0) - poured(1)) / step.tau);
    supply > 0.0 && sizes.enumerate().any(|(cell, size)| size * mesh.width(cell) > NARROW * supply)
}

/// Enters the step that the run has just accepted. The trail starts afresh where the flux jumps:
/// at a switch of a source, and after the first step, in which an initial pile collapses. A
/// scheme whose flux is already that at the end of a step needs no earlier one.
pub(crate) fn follow(step: &Solved<'_>, run: &mut Run) {
    let [.., before, last] = &run.history[..] else { return push(step, run) };
    let near = step.start - before.tau / 2.0..step.start + last.tau / 2.0;
    let switched = step.problem.sources.switch_times().iter().any(|time| near.contains(time));
    let collapsed = run.history.len() == 2 && last.volume.initial != 0.0;
    let is_at_end = step.problem.factory.info().flux_at_end || step.problem.setup.steady;
    if switched || collapsed || is_at_end {
        run.trail.clear();
    }
    push(step, run);
}

fn push(step: &Solved<'_>, run: &mut Run) {
    let flux = CellFlux::of(&run.mesh, step.solution);
    run.trail.push(step.end - step.start, steady::gross(step.source), flux);
}

/// Whether a frame that is planned will read this planned step.
pub(crate) fn is_read(step: &Solved<'_>) -> bool {
    step.problem.kept[step.planned..].iter().take(Trail::DEPTH).any(|&kept| kept)
}

/// The flux at the end of the last step that was followed.
pub(crate) fn recover(step: &Solved<'_>, run: &Run) -> Recovered {
    let (Problem { setup, sources, .. }, tau) = (step.problem, step.end - step.start);
    let collapsing = run.history.len() == 1 && run.summary.volume.initial != 0.0;
    let info = step.problem.factory.info();
    let law = setup.law();
    let follows_rate =
        setup.r <= RIGID && !setup.signed && law.diffusion == 0.0 && !law.depends_on_time();
    let rate = (follows_rate && !collapsing && !info.flux_at_end && !run.trail.pours_steadily())
        .then(|| Some(sources.moments_at(step.end, step.start, tau).ok()?.iter().sum()));
    // On segments, conservation alone makes every flux converge at each point.
    let pointwise = info.pointwise_flux || run.mesh.dim() == 1;
    let convergence = if pointwise { Convergence::Pointwise } else { Convergence::Weak };
    Recovered::new(
        &run.mesh,
        &setup.boundary,
        convergence,
        step.solution,
        &run.trail,
        rate.flatten(),
    )
}
