//! Cuts a stretch of time into panels, on each of which a few samples show all that a formula does.
//!
//! The first cuts are the formula's switches. Then a panel is halved while a pulse could hide
//! between its samples, which interval arithmetic tells, or while its quadrature is rough.

use sandflux_mesh::{Mesh, Point};
use sandflux_spaces::quadrature::{position, rule};

use crate::Formula;
use crate::formula::Interval;

/// About how many places are watched to learn how a formula changes in time.
const PROBES: usize = 1000;
/// So many more are watched because the most could hide there.
const SUSPECTS: usize = 32;
/// The share of the volume that may still hide between the samples.
const HIDDEN: f64 = 1e-4;
/// The most halvings in search of it.
const MOST_SEARCHES: usize = 20_000;
/// The panels are smooth if two rules agree to this share of the volume. Gauss's is far better.
const SMOOTH: f64 = 1e-6;
/// The most halvings to make panels smooth: so many, and so many more for each panel. A jump that
/// moves from place to place would take any number.
const MOST_SMOOTHINGS: usize = 30;
const SMOOTHINGS_FOR_EACH: usize = 2;

const OUTER: f64 = 0.387_298_334_620_741_7; // √0.15
/// Where a panel is sampled. Its ends lie just inside, so that a jump between two is seen by neither.
const NODES: [f64; 5] = [1e-9, 0.5 - OUTER, 0.5, 0.5 + OUTER, 1.0 - 1e-9];
const GAUSS: [f64; 5] = [0.0, 5.0 / 18.0, 8.0 / 18.0, 5.0 / 18.0, 0.0];
const SIMPSON: [f64; 5] = [1.0 / 6.0, 0.0, 4.0 / 6.0, 0.0, 1.0 / 6.0];

/// A stretch of time in panels.
pub(super) struct Panels<'a> {
    formula: &'a Formula,
    probes: Vec<Point>,
    span: Interval,
    panels: Vec<Panel>,
    /// Whether the search for pulses came to its end.
    pub is_complete: bool,
}

/// A piece of the stretch. Its volumes are sums over the probes.
#[derive(Clone, Copy)]
struct Panel {
    times: Interval,
    /// ∫ |f| dt, by Gauss's rule.
    volume: f64,
    /// The distance of Simpson's rule from that.
    roughness: f64,
    /// The most that could lie between the samples, unseen.
    hidden: f64,
}

impl<'a> Panels<'a> {
    /// Halves the panels until no pulse can hide in them.
    pub fn new(mesh: &Mesh, formula: &'a Formula, [low, high]: [f64; 2]) -> Self {
        let span = Interval { low, high };
        let mut all =
            Self { formula, probes: Vec::new(), span, panels: Vec::new(), is_complete: true };
        all.probes = all.choose_probes(mesh);
        let switches = formula.switches(all.inside(span));
        let cuts: Vec<f64> = [low].into_iter().chain(switches).chain([high]).collect();
        let pieces = cuts.windows(2).map(|ends| Interval { low: ends[0], high: ends[1] });
        all.panels = pieces.map(|times| all.panel(times, &all.probes)).collect();
        all.is_complete = all.halve(|panel| panel.hidden, HIDDEN, MOST_SEARCHES);
        all
    }

    /// Times and weights for the mean over the stretch: Gauss's three-point rule on each panel, once
    /// the rough ones have been halved.
    pub fn rule(mut self) -> Vec<(f64, f64)> {
        let most = MOST_SMOOTHINGS + SMOOTHINGS_FOR_EACH * self.panels.len();
        self.halve(|panel| panel.roughness, SMOOTH, most);
        let nodes = |&Panel { times, .. }: &Panel| {
            let share = times.width() / self.span.width();
            (1..4).map(move |k| (times.low + NODES[k] * times.width(), GAUSS[k] * share))
        };
        self.panels.iter().flat_map(nodes).collect()
    }

    /// The times of each panel's samples, in order.
    pub fn samples(&self) -> impl Iterator<Item = f64> {
        self.panels.iter().flat_map(|panel| self.nodes(panel.times))
    }

    /// An even choice of the places where the formula changes, however few those are, and the
    /// places where the most could hide. They are centres of cells, unless it changes at none.
    fn choose_probes(&self, mesh: &Mesh) -> Vec<Point> {
        let times = self.inside(self.span);
        let changes = |&place: &Point| !self.formula.enclose(Some(place), times).value.is_point();
        let cells = 0..mesh.cell_count();
        let mut places: Vec<Point> =
            cells.clone().map(|c| mesh.centre(c)).filter(changes).collect();
        if places.is_empty() {
            let nodes = |cell| rule(mesh).iter().map(move |&(at, _)| position(mesh, cell, at));
            places = cells.flat_map(nodes).filter(changes).collect();
        }
        let mut probes: Vec<Point> =
            places.iter().copied().step_by((places.len() / PROBES) | 1).collect();
        if probes.len() < places.len() {
            let ranked = places.iter().map(|&at| (self.panel(self.span, &[at]).hidden, at));
            let mut ranked: Vec<_> = ranked.collect();
            ranked.select_nth_unstable_by(SUSPECTS, |a, b| b.0.total_cmp(&a.0));
            probes.extend(ranked[..SUSPECTS].iter().map(|&(_, place)| place));
        }
        probes
    }

    /// Halves the panels with the greatest faults, about so often at most, until all their faults
    /// together are within a share of the volume. Says whether they are.
    fn halve(&mut self, fault: fn(&Panel) -> f64, share: f64, most: usize) -> bool {
        let most = self.panels.len() + most;
        loop {
            let volume: f64 = self.panels.iter().map(|panel| panel.volume).sum();
            let faults = || self.panels.iter().map(fault);
            let is_enough = faults().sum::<f64>() <= share * volume;
            if is_enough || self.panels.len() >= most {
                return is_enough;
            }
            let least = faults().fold(0.0, f64::max) / 4.0;
            let mut panels = Vec::new();
            for &panel in &self.panels {
                if fault(&panel) < least {
                    panels.push(panel);
                    continue;
                }
                let times = panel.times;
                let middle = times.low.midpoint(times.high);
                panels.push(self.panel(Interval { high: middle, ..times }, &self.probes));
                panels.push(self.panel(Interval { low: middle, ..times }, &self.probes));
            }
            self.panels = panels;
        }
    }

    /// The rounding of a time, within which a switch is not known.
    fn rounding(&self) -> f64 {
        64.0 * f64::EPSILON * self.span.high.abs()
    }

    /// Some times, without the rounding at their ends.
    fn inside(&self, times: Interval) -> Interval {
        let margin = self.rounding().min(times.width() / 2.0);
        Interval::around([times.low + margin, times.high - margin])
    }

    fn nodes(&self, times: Interval) -> [f64; 5] {
        let Interval { low, high } = self.inside(times);
        NODES.map(|at| (times.low + at * times.width()).clamp(low, high))
    }

    /// A pulse must take the formula beyond the samples' range, or else change faster than they
    /// show. Either bounds its height. A value that is not finite is left for the step to refuse.
    fn panel(&self, times: Interval, probes: &[Point]) -> Panel {
        let (nodes, width) = (self.nodes(times), times.width());
        let mut panel = Panel { times, volume: 0.0, roughness: 0.0, hidden: 0.0 };
        for &place in probes {
            let values = nodes.map(|time| self.formula.eval(place, time));
            if !values.iter().all(|value| value.is_finite()) {
                continue;
            }
            let integral = |weights: [f64; 5]| -> f64 {
                weights.iter().zip(values).map(|(weight, value)| width * weight * value).sum()
            };
            panel.volume += (0..5).map(|k| width * GAUSS[k] * values[k].abs()).sum::<f64>();
            if width <= 4.0 * self.rounding() {
                continue;
            }
            panel.roughness += (integral(GAUSS) - integral(SIMPSON)).abs();
            let enclosure = self.formula.enclose(Some(place), self.inside(times));
            let secant =
                |k: usize| (values[k + 1] - values[k]) / (width * (NODES[k + 1] - NODES[k]));
            let beyond = enclosure.value.excess_over(Interval::around(values));
            let faster = enclosure.rate.excess_over(Interval::around((0..4).map(secant)));
            let gap = OUTER * width;
            panel.hidden += gap * beyond.min(faster * gap / 4.0);
        }
        panel
    }
}
