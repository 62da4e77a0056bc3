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
    let last = settings.tolerance
        * knob("LAST", 1e-2)
        * (knob("STIFF", 100.0) * ground.repose * h * h / (problem.step.tau * scales.flux))
            .min(1.0);
    let negligible = knob("NEG", 10.0) * last * scales.flux;
    let upwind = problem.form == Form::Upwind;
    let ceps = knob(if upwind { "CEPS" } else { "CCEPS" }, if upwind { 1.0 } else { 0.0 });
    let pow = knob("POW", 1.0);
    let cap = knob("CAP", 1.0) * ground.repose * h;
    let stage_at = |s: f64| Stage {
        trust: 1.0,
        length: 1.0,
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
    let (mut best, mut stalls, mut strict) = (f64::INFINITY, 0u64, 1.0);
    let patience = knob("PAT", 8.0) as u64;
    while iterations < settings.max_iterations {
        let mut stage = stage_at(s);
        if spent == 0 {
            (best, stalls) = (f64::INFINITY, 0);
        }
        if stalls >= knob("STALL", 2.0) as u64 {
            stage.trust = knob("TRUST", 1.0);
            stage.length = knob("LEN", 1.0);
        }
        let quality = system.linearize(&iterate, stage);
        if v {
            eprintln!(
                "  it {iterations:3} n {} s {s:.1e} eps {:.1e} change {change:.1e} defect {:.1e} {:.1e} misfit {:.1e} {:.1e}",
                system.region.cells.len(),
                stage.epsilon,
                quality.defect.worst,
                quality.defect.mean,
                quality.misfit.worst,
                quality.misfit.mean
            );
        }
        let settled = spent > 0
            && change < knob("CH", 0.1)
            && quality.defect.worst.max(knob("MF", 0.0) * quality.misfit.worst)
                < strict * knob("DEF", 1.0)
            && quality.defect.mean < knob("DM", 1.0);
        let residual = quality.residual();
        if spent > 0 {
            if residual < knob("IMP", 0.7) * best {
                best = residual;
                stalls = stalls.saturating_sub(knob("HEAL", 0.0) as u64);
            } else {
                stalls += 1;
            }
        }
        let done = settled
            && s <= last
            && residual <= settings.tolerance
            && change < knob("FCH", 10.0) * settings.tolerance;
        if settled
            || (spent > 0 && change < knob("CHG", 0.3) && quality.defect.worst < knob("GDEF", 1e9))
        {
            let least = if done {
                negligible
            } else {
                (knob("LEAK", 10.0) * stage.mu).max(scales.flux * knob("LMIN", 1e-3))
            };
            let leaks = system.region.leaks(problem, &iterate.flux, least);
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
                s = s.max(if done { 100.0 * last } else { knob("REGROW", 1e-3) });
                spent = 0;
                continue;
            }
        }
        if done {
            return Ok(Solved { system, iterate, stage, iterations, residual, negligible });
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
        } else if stalls
            >= (if s <= last || good.is_none() { knob("PAT2", 2.0) as u64 } else { 1 }) * patience
            || (spent > 0 && !change.is_finite())
        {
            shrink = shrink.sqrt();
            strict = (strict * knob("STRICT", 1.0)).max(0.01);
            if s <= last && knob("RESTART", 0.0) > 0.0 {
                s = knob("RESTART", 0.0);
                good = None;
                spent = 0;
                continue;
            }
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
