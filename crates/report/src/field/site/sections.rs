//! Two upright cuts through a pile, at right angles.

use sandflux_mesh::Point;

use super::sheet::{Backdrop, Node, Sheet, exaggeration, scale_note};
use crate::drawing::Figure;
use crate::field::length;
use crate::field::profile::sand_on_ground;
use crate::number::extent;

const SAMPLES: u32 = 600;
/// The room for one plot.
const ROOM: Point = [540.0, 230.0];

/// The lines A–A′ and B–B′.
pub(super) struct Sections<'a> {
    sheet: &'a Sheet,
    lines: [[Point; 2]; 2],
}

impl<'a> Sections<'a> {
    /// Along and across a long pile, and otherwise from west to east and from south to north. They
    /// meet at the sand's centroid if it is about the thickest point, and otherwise at that.
    /// A given point is taken instead.
    pub fn new(sheet: &'a Sheet, given: Option<Point>) -> Self {
        let [low, high] = sheet.grid.window;
        let peak = given.or(sheet.peak()).unwrap_or([0, 1].map(|k| low[k].midpoint(high[k])));
        let mut sums = [0.0; 6];
        for (index, node) in sheet.nodes.iter().enumerate().filter(|(_, node)| node.cover > 0.0) {
            let [x, y] = [0, 1].map(|k| sheet.grid.middle(index)[k] - peak[k]);
            for (sum, term) in sums.iter_mut().zip([1.0, x, y, x * x, x * y, y * y]) {
                *sum += node.thickness() * term;
            }
        }
        let [_, x, y, xx, xy, yy] = sums.map(|sum| sum / sums[0]);
        let (xx, xy, yy) = (xx - x * x, xy - x * y, yy - y * y);
        // The principal axes of the sand in plan, if it is a fifth longer than it is wide.
        let long = (xx - yy).hypot(2.0 * xy) > 0.18 * (xx + yy);
        let (sin, cos) = if long { (2.0 * xy).atan2(xx - yy) / 2.0 } else { 0.0 }.sin_cos();
        let centroid = [peak[0] + x, peak[1] + y];
        let central = sheet.at(centroid).thickness() > 0.995 * sheet.at(peak).thickness();
        let through = if central && given.is_none() { centroid } else { peak };
        Self { sheet, lines: [[cos, sin], [-sin, cos]].map(|way| line(sheet, through, way)) }
    }

    pub fn lines(&self) -> &[[Point; 2]] {
        &self.lines
    }

    /// Both sections, to one scale.
    pub fn draw(&self, site: &Backdrop) -> (Figure, String) {
        let traces = self.lines.map(|[from, to]| {
            let span = [to[0] - from[0], to[1] - from[1]];
            let sample = |step| {
                let share = f64::from(step) / f64::from(SAMPLES);
                let node = self.sheet.at([0, 1].map(|k| from[k] + share * span[k]));
                [node.ground, node.surface, node.surface + node.removed]
                    .map(|z| [share * length(span), z])
            };
            let samples = Vec::from_iter((0..=SAMPLES).map(sample));
            let [low, high] = extent(samples.iter().flatten().map(|point| point[1]));
            let curves = [0, 1, 2].map(|k| Vec::from_iter(samples.iter().map(|sample| sample[k])));
            ([length(span), (high - low).max(0.0)], curves)
        });
        let [run, rise] = [0, 1].map(|k| traces[0].0[k].max(traces[1].0[k]));
        let stretch = exaggeration(rise, run);
        let scale = (ROOM[0] / run).min(ROOM[1] / (stretch * rise));
        let chart =
            |(([run, rise], [ground, surface, before]), letter): ((Point, [_; 3]), char)| {
                let along = site.label(&format!("distance from {letter}"));
                let labels = [&*format!("{letter}–{letter}′"), &along, &site.label("elevation")];
                // A low section gets room for a legible axis.
                let height = (1.12 * scale * stretch * rise).max(100.0);
                let removed = (self.sheet.removed > 0.0).then_some(before);
                sand_on_ground(labels, ground, vec![surface], removed)
                    .sized((scale * run).round() as u16, height.round() as u16)
                    .spanning(height.round() / (scale * stretch))
                    .figure()
            };
        let figures = traces.into_iter().zip('A'..).map(chart).collect();
        let blue = if self.sheet.removed > 0.0 { " Blue is what has been taken away." } else { "" };
        let caption = format!("Sections on the plan's dashed lines.{blue} {}", scale_note(stretch));
        (Figure::grid(figures, 1), caption)
    }
}

/// The part of a line that crosses the sand, with a margin, and within the sheet.
fn line(sheet: &Sheet, through: Point, way: Point) -> [Point; 2] {
    let [low, high] = sheet.grid.window;
    let (mut first, mut last) = (f64::MIN, f64::MAX);
    for k in (0..2).filter(|&k| way[k].abs() > 1e-9) {
        let [enters, leaves] = extent([low[k], high[k]].map(|side| (side - through[k]) / way[k]));
        (first, last) = (first.max(enters), last.min(leaves));
    }
    let place = |along: f64| [0, 1].map(|k| through[k] + along * way[k]);
    let steps = (0..=SAMPLES).map(|s| first + (last - first) * f64::from(s) / f64::from(SAMPLES));
    let is_worked = |node: Node| node.cover > 0.5 || sheet.is_cut(&node);
    let [from, to] = extent(steps.filter(|&along| is_worked(sheet.at(place(along)))));
    match from < to {
        true => [(from - 0.2 * (to - from)).max(first), (to + 0.2 * (to - from)).min(last)],
        false => [first, last],
    }
    .map(place)
}
