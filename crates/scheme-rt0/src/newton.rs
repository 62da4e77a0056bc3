//! Primal-dual Newton.

use sandflux_scheme::Error;
use sandflux_stepping::Scales;

use crate::knob;
use crate::law::Form;
use crate::problem::Problem;
use crate::region::Region;
use crate::settings::Settings;
use crate::stepper::Solved;
use crate::system::{Linearization, Stage, System};

pub(crate) fn solve(
    problem: &Problem<'_>,
    scales: Scales,
    settings: Settings,
) -> Result<Solved, Error> {
    let ground = problem.ground;
    let v = knob("V", 0.0) > 0.0;
    let mut extent = problem.predict(scales.advance);
    let mut system = System::new(problem, Region::new(problem, &extent), Linearization::Newton);
    let mut iterate = system.region.start(problem);
    let h =
        system.region.edges.iter().map(|e| e.width).sum::<f64>() / system.region.edges.len() as f64;
    let last = settings.tolerance * knob("LAST", 1e-3);
    let negligible = knob("NEG", 100.0) * last * scales.flux;
    let upwind = problem.form == Form::Upwind;
    let ceps = knob("CEPS", if upwind { 1.0 } else { 0.0 });
    let pow = knob("POW", 1.0);
    let cap = knob("CAP", 1.0) * ground.repose * h;
    let stage_at = |s: f64| Stage {
        mu: s * scales.flux,
        epsilon: if s <= last && ground.epsilon > 0.0 {
            ground.epsilon
        } else {
            ground.epsilon.max(
                (ceps * cap * (problem.step.tau * s * scales.flux / h / cap).powf(pow))
                    .min(knob("CAP2", 1e9) * cap),
            )
        },
    };
    let mut s = if scales.warm { knob("WARM", 1e-3) } else { knob("COLD", 1.0) };
    let fastest = knob("SHRINK", 0.03);
    let mut shrink = fastest;
    let mut good: Option<(f64, crate::region::Iterate)> = None;
    let (mut iterations, mut spent) = (0, 0);
    let mut reach = scales.advance.max(2.0 * h);
    let mut change = f64::INFINITY;
    let patience = knob("PAT", 8.0) as u64;
    while iterations < settings.max_iterations {
        let mut stage = stage_at(s);
        let quality = system.linearize(&iterate, stage);
        let gap = quality.gap / quality.transport.max(1e-3 * scales.flux * quality.measure);
        if v {
            eprintln!(
                "  it {iterations:3} n {} s {s:.1e} eps {:.1e} change {change:.1e} defect {:.1e} mean {:.1e} gap {gap:.1e}",
                system.region.cells.len(),
                stage.epsilon,
                quality.defect,
                quality.mean
            );
        }
        let settled = spent > 0 && change < knob("CH", 0.1) && quality.defect < knob("DEF", 1.0);
        if settled || (spent > 0 && change < knob("CHG", 0.3)) {
            let leaks = system.region.leaks(
                problem,
                &iterate.flux,
                negligible.max(knob("LEAK", 10.0) * stage.mu),
            );
            if !leaks.is_empty() {
                problem.grow(&mut extent, leaks, reach);
                reach *= knob("REACH", 2.0);
                let region = Region::new(problem, &extent);
                iterate = region.inherit(problem, &system.region, &iterate);
                if let Some((_, old)) = &mut good {
                    *old = region.inherit(problem, &system.region, old);
                }
                drop(system);
                system = System::new(problem, region, Linearization::Newton);
                s = s.max(knob("REGROW", 1e-3));
                spent = 0;
                continue;
            }
        }
        if settled && s <= last {
            let residual = (quality.defect * knob("DW", 1e-2)).max(gap);
            if residual <= settings.tolerance && change < knob("FCH", 1e-3) {
                return Ok(Solved { system, iterate, stage, iterations, residual, negligible });
            }
        }
        if settled && s > last {
            good = Some((s, iterate.clone()));
            if spent <= knob("EASY", 2.0) as u64 {
                shrink = (shrink * shrink).max(fastest);
            }
            s = (s * shrink).max(last);
            if s < 2.0 * last {
                s = last;
            }
            spent = 0;
            stage = stage_at(s);
            system.linearize(&iterate, stage);
        } else if spent >= (if s <= last || good.is_none() { 2 } else { 1 }) * patience
            || (spent > 0 && !change.is_finite())
        {
            shrink = shrink.sqrt();
            match good.take() {
                Some((at, old)) if shrink < 0.8 => {
                    s = (at * shrink).max(s / shrink).min(at * 0.9);
                    iterate = old.clone();
                    good = Some((at, old));
                }
                Some((at, old)) => {
                    s = at * 10.0;
                    iterate = old;
                    shrink = 0.3;
                }
                None => {
                    s *= 10.0;
                    iterate = system.region.start(problem);
                }
            }
            if v {
                eprintln!("  backtrack");
            }
            spent = 0;
            continue;
        }
        iterations += 1;
        spent += 1;
        change = system.advance(&mut iterate, stage).unwrap_or(f64::INFINITY);
    }
    Err(Error::NotConverged { iterations, reason: "newton".into() })
}
