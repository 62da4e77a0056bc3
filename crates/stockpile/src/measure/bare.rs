//! The ground round a pile, in blocks that are wide enough for their slope to show through noise.

use std::f64::consts::SQRT_2;

use sandflux_mesh::Point;
use sandflux_mesh::plane::{distance, length};
use sandflux_raster::{Grid, Raster};

use super::enclosure::{self, Enclosure};
use crate::Outline;
use crate::scan::Spot;

/// A block is about so many metres wide, unless that is over this share of the pile's width.
const BLOCK: f64 = 0.45;
const BLOCK_SHARE: f64 = 1.0 / 16.0;
/// Ground is looked at within this share of the pile's width, or so many metres if that is more.
const REACH_SHARE: f64 = 0.5;
const LEAST_REACH: f64 = 3.0;
/// A floor slopes by less than this, and no block of it lies more steeply against a neighbour.
pub(super) const FLAT: f64 = 0.25;
const STEP: f64 = 0.35;

/// Whose ground a block is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Zone {
    /// It is within the pile's outline.
    Own,
    /// It is within another outline.
    Neighbour,
    /// It is within none.
    Free,
}

pub(super) struct Surroundings {
    /// The mean height of each block.
    pub blocks: Raster,
    pub zones: Vec<Zone>,
    /// The blocks within reach that could be floor, by their slope.
    pub flat: Vec<usize>,
    /// Four times the outline's area over its length, which for a disc is its diameter.
    pub width: f64,
}

impl Surroundings {
    /// `outlined` marks the survey's cells within any outline.
    pub fn new(
        survey: &Raster,
        outline: &Outline,
        patch: &Enclosure,
        outlined: &[bool],
        metres: f64,
    ) -> Self {
        let whole = survey.grid();
        let lines = outline.lines();
        let sides = lines.iter().flat_map(|line| line.windows(2));
        let perimeter: f64 = sides.map(|ends| distance(ends[0], ends[1])).sum();
        let width = (4.0 * patch.area / perimeter).max(0.25 * patch.area.sqrt());
        let spacing = whole.cell[0].max(whole.cell[1]);
        let reach = (REACH_SHARE * width).max((LEAST_REACH / metres).min(width)).max(3.0 * spacing);
        let stride =
            ((BLOCK / metres).min(BLOCK_SHARE * width) / spacing).round().max(1.0) as usize;

        // Blocks are counted from the survey's origin, so that they stay put when an outline moves.
        let cell = whole.cell.map(|side| side * stride as f64);
        let [low, high] = patch.grid.bounds();
        let first = [0, 1].map(|k| ((low[k] - reach) / cell[k]) as usize);
        let last = [0, 1].map(|k| {
            (((high[k] + reach) / cell[k]) as usize).saturating_add(1).min(whole.size[k] / stride)
        });
        let size = [0, 1].map(|k| last[k].saturating_sub(first[k]));
        let grid = Grid { size, origin: [0, 1].map(|k| first[k] as f64 * cell[k]), cell };
        let mut heights = Vec::with_capacity(size[0] * size[1]);
        let mut zones = Vec::with_capacity(size[0] * size[1]);
        for row in first[1]..last[1] {
            for column in first[0]..last[0] {
                let start = (row * whole.size[0] + column) * stride;
                let rows =
                    (0..stride).map(|k| &survey.values()[start + k * whole.size[0]..][..stride]);
                let data = rows.flatten().filter(|z| !z.is_nan());
                let (sum, count) = data.fold((0.0, 0.0), |(sum, count), z| (sum + z, count + 1.0));
                heights.push(sum / count);
                let is_outlined = outlined[start + stride / 2 * (whole.size[0] + 1)];
                zones.push(if is_outlined { Zone::Neighbour } else { Zone::Free });
            }
        }
        let corner = [0, 1].map(|k| whole.origin[k] + grid.origin[k]);
        for run in enclosure::within(&grid, corner, outline) {
            zones[run].fill(Zone::Own);
        }
        let blocks = Raster::new(grid, heights);
        let distances = distances(&grid, &zones);
        let is_flat = |&block: &usize| distances[block] <= reach && is_flat(&blocks, block);
        let flat = (0..zones.len()).filter(is_flat).collect();
        Self { blocks, zones, flat, width }
    }

    pub fn spot(&self, block: usize) -> Spot {
        (self.blocks.grid().centre(block), self.blocks.values()[block])
    }

    /// The blocks within the outline that have data.
    pub fn own(&self) -> Vec<usize> {
        let is_own = |&block: &usize| {
            self.zones[block] == Zone::Own && !self.blocks.values()[block].is_nan()
        };
        (0..self.zones.len()).filter(is_own).collect()
    }

    pub fn zone_at(&self, at: Point) -> Option<Zone> {
        let grid = self.blocks.grid();
        Some(self.zones[grid.index(grid.steps(at).map(|steps| steps.floor() as i64))?])
    }
}

fn is_flat(blocks: &Raster, block: usize) -> bool {
    let grid = blocks.grid();
    let [x, y] = [block % grid.size[0], block / grid.size[0]].map(|k| k as i64);
    let own = blocks.values()[block];
    let slope = |k: usize| {
        let [dx, dy] = [[1, 0], [0, 1]][k];
        let ahead = blocks.get([x + dx, y + dy]).map(|z| (z - own) / grid.cell[k]);
        let behind = blocks.get([x - dx, y - dy]).map(|z| (own - z) / grid.cell[k]);
        let (ahead, behind) = (ahead.or(behind)?, behind.or(ahead)?);
        (ahead.abs() < STEP && behind.abs() < STEP).then_some(ahead.midpoint(behind))
    };
    slope(0).zip(slope(1)).is_some_and(|(east, north)| length([east, north]) < FLAT)
}

/// How far each block is from the pile's own, by steps along rows, columns and diagonals.
fn distances(grid: &Grid, zones: &[Zone]) -> Vec<f64> {
    let start = |zone: &Zone| if *zone == Zone::Own { 0.0 } else { f64::INFINITY };
    let mut distances = Vec::from_iter(zones.iter().map(start));
    let side = grid.cell[0].max(grid.cell[1]);
    for sense in [1, -1] {
        for count in 0..zones.len() {
            let block = if sense > 0 { count } else { zones.len() - 1 - count };
            let [x, y] = [block % grid.size[0], block / grid.size[0]].map(|k| k as i64);
            for ([dx, dy], steps) in
                [([1, 0], 1.0), ([0, 1], 1.0), ([1, 1], SQRT_2), ([-1, 1], SQRT_2)]
            {
                if let Some(earlier) = grid.index([x - sense * dx, y - sense * dy]) {
                    distances[block] = distances[block].min(distances[earlier] + steps * side);
                }
            }
        }
    }
    distances
}
