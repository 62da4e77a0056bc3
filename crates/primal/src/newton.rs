//! Newton.

use sandflux_nonlinearity::vector::norm;
use sandflux_scheme::Error;
use sandflux_stepping::{Scales, knob};

use crate::elements::Patch;
use crate::interior::{Interior, Iterate, Stage};
use crate::problem::{Outcome, Problem};
use crate::settings::Settings;

pub(crate) fn negligible(scales: Scales, settings: Settings) -> f64 {
    knob("PNEG", 1e-2) * settings.tolerance * scales.flux
}

pub(crate) fn solve(
    problem: &Problem<'_>,
    scales: Scales,
    settings: Settings,
) -> Result<(Outcome, u64), Error> {
    let ground = problem.ground;
    let v = knob("V", 0.0) > 0.0;
    let mut extent = problem.predict(scales.advance);
    let mut reach = scales.advance.max(2.0 * ground.mean_width());
    let mut iterations = 0;
    let unit = scales.flux * ground.repose;
    let last = settings.tolerance * knob("PLAST", 1e-3);
    let layer = ground.layer();
    let mut caution = knob("CAUTION", 0.0);
    'restart: loop {
        let mut interior =
            Interior::new(problem, Patch::new(ground, problem.elements, extent.cells()));
        let mut iterate = Iterate::start(
            problem,
            &interior.patch,
            scales,
            if scales.warm && caution == 0.0 { knob("PWARM", 0.1) } else { 1.0 },
        );
        let (mut gap, mut length, mut spent) = (1.0_f64, 0.0, 0);
        let mut level = 1.0_f64;
        while iterations < settings.max_iterations {
            level = level.min(gap);
            let epsilon = if level < 10.0 * last {
                ground.epsilon
            } else {
                ground.epsilon.max(caution * layer * level.powf(knob("PPOW", 0.25)))
            };
            let stage = Stage {
                epsilon,
                rounding: epsilon * (knob("ROUND", 1.0) * level.powf(knob("RPOW", 0.5))).min(0.5),
            };
            let progress = interior.linearize(problem, &iterate, stage);
            gap = progress.gap / unit;
            if v {
                eprintln!(
                    "  it {iterations:3} n {} gap {gap:.1e} eps {epsilon:.1e} length {length:.2} defect {:.1e} mean {:.1e}",
                    interior.patch.cells.len(),
                    progress.defect,
                    progress.mean_defect
                );
            }
            if gap < 1e-2 && spent > 0 {
                let mut thickness = problem.load.clone();
                for (&node, &value) in interior.patch.nodes.iter().zip(&iterate.thickness) {
                    thickness[node] = value;
                }
                thickness
                    .iter_mut()
                    .zip(&problem.elements.fixed)
                    .filter(|(_, f)| **f)
                    .for_each(|(t, _)| *t = 0.0);
                let over: Vec<usize> = (0..ground.mesh.cell_count())
                    .filter(|&c| {
                        !extent.contains(c)
                            && problem.steepness(c, &thickness) > 1.0 + 10.0 * settings.tolerance
                    })
                    .collect();
                if !over.is_empty() {
                    problem.grow(&mut extent, over, reach);
                    reach *= 2.0;
                    continue 'restart;
                }
            }
            if gap <= last && progress.defect < 10.0 * settings.tolerance {
                let mut flux = vec![[0.0; 2]; problem.state.flux.len()];
                let least = negligible(scales, settings);
                for (k, &cell) in interior
                    .patch
                    .cells
                    .iter()
                    .enumerate()
                    .filter(|&(k, _)| norm(iterate.flux(k)) > least)
                {
                    flux[cell] = iterate.flux(k);
                }
                let outcome = problem.transport(flux);
                let quality = problem.judge(&outcome, least);
                if v {
                    eprintln!("  {quality:?}");
                }
                if quality.defect < 100.0 * settings.tolerance {
                    return Ok((outcome, iterations));
                }
            }
            iterations += 1;
            spent += 1;
            let floor =
                unit * (0.3 * last).max((knob("FLOOR", 0.0) * progress.mean_defect).min(gap));
            length = interior.advance(problem.step.tau, &mut iterate, floor).unwrap_or(0.0);
            if !(length > 1e-4) || spent > knob("PPAT", 80.0) as u64 {
                caution = (2.0 * caution).max(0.5);
                continue 'restart;
            }
        }
        return Err(Error::NotConverged { iterations, reason: "newton".into() });
    }
}
