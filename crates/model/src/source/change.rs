//! How many steps it takes to follow the sources.
//!
//! A step pours the mean of the source over it, all at once. So the pile has forgotten the order in
//! which the source moved or changed within the step, and a long one builds a bead for a ridge.

use sandflux_mesh::{Mesh, Point};

use super::moving::Route;
use super::panels::Panels;
use crate::Formula;
use crate::formula::Interval;
use crate::plane::{minus, norm};

/// A point may travel this share of a cell's size h in a step.
const CELL_SHARE: f64 = 0.15;
/// On finer meshes, it may travel this share of the half width of the ridge that it builds.
/// The pile is then wrong by up to about that share.
const RIDGE_SHARE: f64 = 0.01;
/// A formula may change by this share of itself in a step, in L¹. A disc may travel as far as
/// changes it so.
const SHAPE_SHARE: f64 = 0.1;
/// No step is asked to pour less than this share of a formula's sand only because its rate changes.
const VOLUME_SHARE: f64 = 0.01;
/// A change of this many steps between two samples is a jump, or else needs a sample between.
const SUDDEN: f64 = 4.0;
/// A jump of less than this many steps ends none.
const LEAST_JUMP: f64 = 0.1;
/// A formula is sampled in so many intervals and round each pulse. Each interval may be halved so
/// many times.
const INTERVALS: usize = 37;
const HALVINGS: u32 = 7;
/// About the most cells at whose centres it is sampled.
const PROBES: usize = 20_000;

/// The steps that the sources ask for, as a density in time.
#[derive(Debug, Clone, Default)]
pub struct Change {
    /// For each source, stretches of time in order, with the number of steps for each.
    sources: Vec<Vec<([f64; 2], f64)>>,
    breaks: Vec<f64>,
}

impl Change {
    /// The times at which a formula jumps in all places at once, or changes its sign.
    pub fn breaks(&self) -> &[f64] {
        &self.breaks
    }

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
    /// so a source that has all but stopped asks for no steps. A jump asks for one at most.
    pub fn add_formula(&mut self, mesh: &Mesh, formula: &Formula, [start, end]: [f64; 2]) {
        let cells = (0..mesh.cell_count()).step_by((mesh.cell_count() / PROBES) | 1);
        let probes: Vec<_> = cells.map(|cell| (mesh.centre(cell), mesh.measure(cell))).collect();
        let sample = |time: f64| Sample::new(formula, &probes, time);
        // The samples lie just inside the span, where alone the formula need be finite.
        let even = (1..INTERVALS).map(|k| start + (end - start) * k as f64 / INTERVALS as f64);
        let mut times: Vec<f64> = Panels::new(mesh, formula, [start, end]).samples().collect();
        times.extend(even);
        times.sort_by(f64::total_cmp);
        let sizes: Vec<f64> = times.iter().map(|&time| sample(time).size).collect();
        let trapezium = |k: usize| (times[k] - times[k - 1]) * sizes[k].midpoint(sizes[k - 1]);
        let volume: f64 = (1..times.len()).map(trapezium).sum();
        let mean = volume / (end - start);

        let mut stretches = Vec::new();
        let mut before = sample(times[0]);
        for &time in &times[1..] {
            // The samples still to reach, nearest last, each with the halvings that led to it.
            let mut ahead = vec![(sample(time), 0)];
            while let Some((after, halvings)) = ahead.pop() {
                let span = [before.time, after.time];
                let length = after.time - before.time;
                let size = before.size.max(after.size);
                let steps = before.distance(&after, 1.0) / (SHAPE_SHARE * mean.max(size));
                if length <= 2e-9 * (end - start) {
                    if steps > LEAST_JUMP {
                        self.breaks.extend(before.switch(formula, &after));
                    }
                } else if steps > SUDDEN && halvings < HALVINGS {
                    let middle = sample(before.time.midpoint(after.time));
                    ahead.extend([(after, halvings + 1), (middle, halvings + 1)]);
                    continue;
                } else if before.dot(&after) < 0.0 {
                    self.breaks.push(before.reversal(after.time, sample));
                }
                let reshaping = before.reshaping(&after) / (SHAPE_SHARE * mean.max(size));
                let pouring = length * size / (VOLUME_SHARE * volume);
                let steps = if steps > SUDDEN { 1.0 } else { steps };
                let steps = steps.min(reshaping.max(pouring));
                if steps > 0.0 && length > 0.0 {
                    stretches.push((span, steps));
                }
                before = after;
            }
        }
        self.sources.push(stretches);
    }
}

/// A formula at one time.
struct Sample {
    time: f64,
    /// The volume per time on the cell of each probe.
    rates: Vec<f64>,
    /// The sum of their magnitudes.
    size: f64,
}

impl Sample {
    fn new(formula: &Formula, probes: &[(Point, f64)], time: f64) -> Self {
        let rate = |&(at, area): &(Point, f64)| match formula.eval(at, time) {
            value if value.is_nan() => 0.0,
            value => area * value,
        };
        let rates: Vec<f64> = probes.iter().map(rate).collect();
        Self { time, size: rates.iter().map(|rate| rate.abs()).sum(), rates }
    }

    /// ‖f − factor·g‖, where g is the other.
    fn distance(&self, other: &Self, factor: f64) -> f64 {
        self.rates.iter().zip(&other.rates).map(|(a, b)| (a - factor * b).abs()).sum()
    }

    /// The distance that is left when the greater of two is scaled down to the other.
    fn reshaping(&self, other: &Self) -> f64 {
        let (small, great) = if self.size < other.size { (self, other) } else { (other, self) };
        if small.size == 0.0 { 0.0 } else { small.distance(great, small.size / great.size) }
    }

    fn dot(&self, other: &Self) -> f64 {
        self.rates.iter().zip(&other.rates).map(|(a, b)| a * b).sum()
    }

    /// The first time at which the formula switches, from here to a later sample.
    fn switch(&self, formula: &Formula, later: &Self) -> Option<f64> {
        formula.switches(Interval { low: self.time, high: later.time }).first().copied()
    }

    /// The time at which the formula turns against this sample, as it has done by `end`.
    fn reversal(&self, end: f64, sample: impl Fn(f64) -> Self) -> f64 {
        let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
            time if self.dot(&sample(time)) > 0.0 => (time, high),
            time => (low, time),
        };
        (0..50).fold((self.time, end), halve).1
    }
}
