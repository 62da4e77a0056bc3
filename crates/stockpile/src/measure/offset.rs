//! The offset between two surveys, from the ground that has not changed.
//!
//! It is the shift s and the rise u for which survey(x) = base(x − s) + u holds on the most ground,
//! by Gauss–Newton steps on Tukey's loss. The slopes of each survey check those of the other, so
//! noise on a plane floor does not pass for a shape that could fix s.

use sandflux_mesh::Point;
use sandflux_mesh::plane::{dot, length, minus};
use sandflux_raster::Raster;
use serde::Serialize;

use super::enclosure;
use super::statistics::{sample, scatter};
use crate::Outline;

/// About how many cells are compared, and the least that will do.
const PROBES: usize = 20_000;
const LEAST_PROBES: usize = 30;
/// Unchanged ground is first sought in a band of differences so many metres wide. A band within the
/// second number of metres of zero is preferred, if it has this share of the fullest band's ground.
const BAND: f64 = 0.1;
const NEAR_ZERO: f64 = 0.25;
const FAIR_SHARE: f64 = 0.2;
/// The shift in metres that slopes are first allowed. It shrinks by this factor at each step.
const FIRST_SHIFT: f64 = 2.0;
const SHRINKING: f64 = 0.8;
const STEPS: usize = 24;
/// Differences beyond so many standard deviations are change.
const TUKEY: f64 = 4.685;
/// Differences under so many metres may be rounding.
const LEAST_NOISE: f64 = 0.001;
/// Ground that differs by more metres than this has all changed.
const MOST_NOISE: f64 = 0.25;
/// Slopes fix a shift if the two surveys agree on them by so many standard errors, and if they vary by
/// at least the second number.
const SIGNIFICANT: f64 = 6.0;
const LEAST_SLOPES: f64 = 0.005;
/// The site is cut into so many tiles each way, to see how the differences wander.
const TILES: usize = 6;

/// How far a survey lies from its base, in their unit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Offset {
    /// How far to the east. It is zero if the ground has no shape to show it.
    pub east: f64,
    /// How far to the north.
    pub north: f64,
    /// How far above.
    pub up: f64,
    /// The standard deviation of what still differs on unchanged ground.
    pub noise: f64,
    /// The standard deviation of that difference's mean over parts of the site.
    pub warp: f64,
    /// Whether the ground has the shape to fix the offset in plan, in both directions.
    pub fixed_in_plan: bool,
    /// Whether it was taken out before measuring.
    pub removed: bool,
}

/// The volumes that an offset accounts for.
#[derive(Clone, Copy, Default)]
pub(super) struct Drift {
    pub net: f64,
    /// The false fill and the false cut together.
    pub gross: f64,
}

#[derive(Clone, Copy)]
struct Probe {
    at: Point,
    height: f64,
    slope: Point,
}

/// A probe against the shifted base.
struct Pair {
    probe: Probe,
    slope: Point,
    difference: f64,
    weight: f64,
}

/// The bilinear height and slope at a point from the origin, if the four cells round it have data.
#[inline]
fn bilinear(raster: &Raster, at: Point) -> Option<(f64, Point)> {
    let cell = raster.grid().cell;
    let steps = [0, 1].map(|k| at[k] / cell[k] - 0.5);
    let [x, y] = steps.map(|step| step.floor() as i64);
    let [u, v] = [steps[0] - x as f64, steps[1] - y as f64];
    let [a, b, c, d] = [
        raster.get([x, y])?,
        raster.get([x + 1, y])?,
        raster.get([x, y + 1])?,
        raster.get([x + 1, y + 1])?,
    ];
    let [south, north] = [a + u * (b - a), c + u * (d - c)];
    let slope = [((b - a) * (1.0 - v) + (d - c) * v) / cell[0], (north - south) / cell[1]];
    Some((south + v * (north - south), slope))
}

impl Offset {
    /// That of a survey from a base on the same grid. Ground within the outlines is used only if there
    /// is hardly any outside. `None` if no ground is unchanged.
    pub fn between(
        survey: &Raster,
        base: &Raster,
        outlines: &[Outline],
        metres: f64,
    ) -> Option<Self> {
        let probes = probes(survey, base, outlines, metres);
        let pair = |probe: &Probe, shift: Point, up: f64| {
            let (height, slope) = bilinear(base, minus(probe.at, shift))?;
            Some(Pair { probe: *probe, slope, difference: probe.height - height - up, weight: 1.0 })
        };
        let differences =
            probes.iter().filter_map(|probe| Some(pair(probe, [0.0; 2], 0.0)?.difference));
        let mut offset = Self {
            up: commonest(differences.collect(), metres)?,
            noise: BAND / metres / 2.0,
            ..Self::default()
        };
        let mut pairs = Vec::new();
        for step in 0..STEPS {
            let allowed = FIRST_SHIFT / metres * SHRINKING.powi(step as i32);
            pairs.clear();
            pairs.extend(
                probes
                    .iter()
                    .filter_map(|probe| pair(probe, [offset.east, offset.north], offset.up)),
            );
            let noise = offset.noise.max(LEAST_NOISE / metres);
            for pair in &mut pairs {
                // What is flat in either survey cannot have changed its height by a shift.
                let slope = length(pair.probe.slope).min(length(pair.slope));
                let reach = TUKEY * noise + allowed * slope;
                let inside = (1.0 - (pair.difference / reach).powi(2)).max(0.0);
                // A slope of 1 counts half, since walls and trees are poorly surveyed.
                pair.weight = inside * inside / (1.0 + dot(pair.probe.slope, pair.probe.slope));
            }
            pairs.retain(|pair| pair.weight > 0.0);
            if pairs.len() < LEAST_PROBES.max(probes.len() / 20) {
                return None;
            }
            offset.noise = scatter(pairs.iter().map(|pair| pair.difference));
            offset.improve(&pairs, step + 1 == STEPS);
        }
        offset.warp = warp(&pairs, survey);
        (offset.noise <= MOST_NOISE / metres).then_some(offset)
    }

    /// One step. A difference is r = δu − ∇base·δs, and is made orthogonal to 1 and to the survey's slopes.
    fn improve(&mut self, pairs: &[Pair], is_last: bool) {
        let total: f64 = pairs.iter().map(|pair| pair.weight).sum();
        let mean = |value: &dyn Fn(&Pair) -> f64| {
            pairs.iter().map(|pair| pair.weight * value(pair)).sum::<f64>() / total
        };
        let own_mean = [0, 1].map(|k| mean(&|pair| pair.probe.slope[k]));
        let base_mean = [0, 1].map(|k| mean(&|pair| pair.slope[k]));
        let rise = mean(&|pair| pair.difference);
        let own = |pair: &Pair, axis: Point| dot(minus(pair.probe.slope, own_mean), axis);
        let base = |pair: &Pair, axis: Point| dot(minus(pair.slope, base_mean), axis);
        let shared = |a: Point, b: Point| mean(&|pair| own(pair, a) * base(pair, b));
        let [x, y] = [[1.0, 0.0], [0.0, 1.0]];
        let (sin, cos) =
            ((shared(x, y) + shared(y, x)).atan2(shared(x, x) - shared(y, y)) / 2.0).sin_cos();
        let mut shift = [0.0; 2];
        self.fixed_in_plan = true;
        for axis in [[cos, sin], [-sin, cos]] {
            let variance = shared(axis, axis);
            let error = (mean(&|pair| pair.weight * (own(pair, axis) * base(pair, axis)).powi(2))
                / total)
                .sqrt();
            let is_fixed = variance > (SIGNIFICANT * error).max(LEAST_SLOPES * LEAST_SLOPES);
            self.fixed_in_plan &= is_fixed;
            let along = match is_fixed {
                true => -mean(&|pair| own(pair, axis) * pair.difference) / variance,
                // What moved it earlier has turned out to be change.
                false if is_last => -dot([self.east, self.north], axis),
                false => 0.0,
            };
            shift = [0, 1].map(|k| shift[k] + along * axis[k]);
        }
        self.east += shift[0];
        self.north += shift[1];
        self.up += rise + dot(base_mean, shift);
    }

    /// The depth that it adds at the centre of a cell of the base, unless it was removed.
    #[inline]
    pub(super) fn false_depth(&self, base: &Raster, cell: usize, at: Point) -> f64 {
        match [self.east, self.north] {
            _ if self.removed => 0.0,
            [0.0, 0.0] => self.up,
            shift => {
                self.up
                    + bilinear(base, minus(at, shift)).map_or(0.0, |(z, _)| z - base.values()[cell])
            }
        }
    }
}

fn probes(survey: &Raster, base: &Raster, outlines: &[Outline], metres: f64) -> Vec<Probe> {
    let grid = survey.grid();
    let outlined = enclosure::outlined(grid, outlines);
    let has_data = |&cell: &usize| !(survey.values()[cell] - base.values()[cell]).is_nan();
    let mut cells = Vec::from_iter((0..outlined.len()).filter(has_data));
    if cells.iter().filter(|&&cell| !outlined[cell]).count()
        >= (10 * LEAST_PROBES).max(cells.len() / 50)
    {
        cells.retain(|&cell| !outlined[cell]);
    }
    // Slopes are taken over some decimetres, where noise does not drown them.
    let arm = grid.cell.map(|side| (0.15 / metres / side).round().clamp(1.0, 8.0) as i64);
    let probe = |cell: usize| {
        let [x, y] = [cell % grid.size[0], cell / grid.size[0]].map(|k| k as i64);
        let east = survey.get([x + arm[0], y])? - survey.get([x - arm[0], y])?;
        let north = survey.get([x, y + arm[1]])? - survey.get([x, y - arm[1]])?;
        let slope = [0, 1].map(|k| [east, north][k] / (2.0 * arm[k] as f64 * grid.cell[k]));
        Some(Probe { at: crate::scan::centre(grid, cell), height: survey.values()[cell], slope })
    };
    sample(&cells, PROBES).into_iter().filter_map(probe).collect()
}

/// The difference that the most ground shares.
fn commonest(mut differences: Vec<f64>, metres: f64) -> Option<f64> {
    differences.sort_unstable_by(f64::total_cmp);
    let band = |start: usize| {
        let count = differences[start..]
            .partition_point(|&other| other <= differences[start] + BAND / metres);
        (count, differences[start + count / 2])
    };
    let bands = || (0..differences.len()).map(band);
    let fullest = bands().max_by_key(|band| band.0)?;
    let near = bands().filter(|band| band.1.abs() <= NEAR_ZERO / metres).max_by_key(|band| band.0);
    Some(near.filter(|near| near.0 as f64 >= FAIR_SHARE * fullest.0 as f64).unwrap_or(fullest).1)
}

fn warp(pairs: &[Pair], survey: &Raster) -> f64 {
    let grid = survey.grid();
    let mut tiles = [(0.0, 0.0); TILES * TILES];
    for pair in pairs {
        let [column, row] =
            [0, 1].map(|k| (pair.probe.at[k] / grid.cell[k]) as usize * TILES / grid.size[k]);
        let (sum, weight) = &mut tiles[row * TILES + column];
        *sum += pair.weight * pair.difference;
        *weight += pair.weight;
    }
    scatter(tiles.map(|(sum, weight)| sum / weight))
}
