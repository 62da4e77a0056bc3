//! How many steps it takes to follow the sources.
//!
//! A step pours the mean of the source over it, all at once. So the pile has forgotten the order in
//! which the source moved or changed within the step, and a long one builds a bead for a ridge.

use sandflux_mesh::Mesh;

use super::moving::Route;
use crate::Formula;
use crate::plane::{minus, norm};

/// A point may travel this share of a cell's size h in a step.
const CELL_SHARE: f64 = 0.15;
/// On finer meshes, it may travel this share of the half width of the ridge that it builds.
/// The pile is then wrong by up to about that share.
const RIDGE_SHARE: f64 = 0.01;
/// A formula may change by this share of itself in a step, in L¹. A disc may travel as far as
/// changes it so.
const SHAPE_SHARE: f64 = 0.1;
/// A formula is sampled in so many intervals, each of which may be halved so many times.
const INTERVALS: usize = 37;
const HALVINGS: u32 = 7;
/// About the most cells at whose centres it is sampled.
const PROBES: usize = 20_000;

/// The steps that the sources ask for, as a density in time.
#[derive(Debug, Clone, Default)]
pub struct Change {
    /// For each source, stretches of time in order, with the number of steps for each.
    sources: Vec<Vec<([f64; 2], f64)>>,
}

impl Change {
    /// How many steps should lie between two times. It is zero for steady sources.
    pub fn steps(&self, start: f64, end: f64) -> f64 {
        let of = |stretches: &Vec<([f64; 2], f64)>| {
            let later = &stretches[stretches.partition_point(|(span, _)| span[1] <= start)..];
            let within = later.iter().take_while(|(span, _)| span[0] < end);
            within.map(|&([a, b], steps)| steps * (b.min(end) - a.max(start)) / (b - a)).sum()
        };
        self.sources.iter().map(of).fold(0.0, f64::max)
    }

    /// The times that cut a step into parts, each of which has an equal change and follows the
    /// sources.
    pub fn cuts(&self, start: f64, end: f64) -> impl Iterator<Item = f64> {
        let steps = self.steps(start, end);
        let parts = (steps - 1e-6).ceil();
        (1..parts as usize).map(move |part| {
            let (low, high) =
                (0..40).fold((start, end), |(low, high), _| match low.midpoint(high) {
                    time if self.steps(start, time) < steps * part as f64 / parts => (time, high),
                    time => (low, time),
                });
            low.midpoint(high)
        })
    }

    /// At a speed v, a point builds a ridge of half width √(rate/(k0·v)). A slow one builds no
    /// more than a cone, whose radius is about (rate·t/k0)^(1/(d + 1)).
    pub(super) fn add_route(
        &mut self,
        mesh: &Mesh,
        route: &Route,
        [start, end]: [f64; 2],
        rate: f64,
        repose: f64,
    ) {
        let h = mesh.mean_width();
        let leg = |stops: &[(f64, [f64; 2])]| {
            let span = [stops[0].0.max(start), stops[1].0.min(end)];
            let speed = norm(minus(stops[1].1, stops[0].1)) / (stops[1].0 - stops[0].0);
            let ridge = match mesh.dim() {
                1 => rate / (repose * speed),
                _ => (rate / (repose * speed)).sqrt(),
            };
            let cone = (rate * (span[1] - start) / repose).powf(1.0 / mesh.corners() as f64);
            let travel =
                (CELL_SHARE * h).max(RIDGE_SHARE * ridge.min(cone)).max(SHAPE_SHARE * route.radius);
            (span[0] < span[1] && speed * rate > 0.0)
                .then(|| (span, speed * (span[1] - span[0]) / travel))
        };
        self.sources.push(route.path.windows(2).filter_map(leg).collect());
    }

    /// The change is ‖f(b) − f(a)‖ over the greater of ‖f‖ then and its mean over the whole span,
    /// so a source that has all but stopped asks for no steps. A jump asks for one.
    pub fn add_formula(&mut self, mesh: &Mesh, formula: &Formula, [start, end]: [f64; 2]) {
        let cells = (0..mesh.cell_count()).step_by((mesh.cell_count() / PROBES) | 1);
        let probes: Vec<_> = cells.map(|cell| (mesh.centre(cell), mesh.measure(cell))).collect();
        // The samples lie just inside the span, where alone the formula need be finite.
        let sample = |time: f64| -> (f64, Vec<f64>) {
            let inside = time + 1e-9 * (start.midpoint(end) - time);
            let volume = |&(at, area): &([f64; 2], f64)| match formula.eval(at, inside) {
                value if value.is_nan() => 0.0,
                value => area * value,
            };
            (time, probes.iter().map(volume).collect())
        };
        let times =
            (0..=INTERVALS).rev().map(|k| start + (end - start) * k as f64 / INTERVALS as f64);
        // The samples still to reach, nearest last, each with the halvings that led to it.
        let mut ahead: Vec<_> = times.map(|time| (sample(time), 0)).collect();
        let size = |values: &[f64]| values.iter().map(|value| value.abs()).sum::<f64>();
        let mean =
            ahead.iter().map(|((_, values), _)| size(values)).sum::<f64>() / ahead.len() as f64;
        let (mut stretches, Some(((mut time, mut before), _))) = (Vec::new(), ahead.pop()) else {
            return;
        };
        while let Some(((next, after), halvings)) = ahead.pop() {
            let gap: f64 = before.iter().zip(&after).map(|(a, b)| (a - b).abs()).sum();
            let steps = gap / (SHAPE_SHARE * mean.max(size(&before)).max(size(&after)));
            if steps > 4.0 && halvings < HALVINGS {
                ahead.extend(
                    [(next, after), sample(time.midpoint(next))].map(|s| (s, halvings + 1)),
                );
                continue;
            }
            if steps > 0.0 && time < next {
                stretches.push(([time, next], if steps > 4.0 { 1.0 } else { steps }));
            }
            (time, before) = (next, after);
        }
        self.sources.push(stretches);
    }
}
