//! The places where a site has changed between two surveys.

use sandflux_mesh::Point;
use sandflux_raster::Raster;
use serde::Serialize;

use super::enclosure;
use super::request::Measuring;

/// A cell has changed if it differs by so many standard deviations of the noise, and so many metres.
const NOISES: f64 = 3.0;
const LEAST_CHANGE: f64 = 0.03;
/// A patch needs so many cells, and this share of its volume on them, that have changed by more than
/// noise or the sampling of an edge can explain.
const SURE_CELLS: usize = 4;
const SURE_SHARE: f64 = 0.25;

/// A connected place that has risen or sunk, so one of its fill and its cut is zero.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Patch {
    /// The volume that was added.
    pub fill: f64,
    /// The volume that was removed.
    pub cut: f64,
    /// Its area in plan.
    pub area: f64,
    /// The greatest rise or fall.
    pub depth: f64,
    /// Where that is.
    pub at: Point,
    /// The name of the pile in whose outline that point lies.
    pub pile: Option<String>,
}

/// The patches of the whole site, the largest first.
pub(super) fn find(request: &Measuring<'_>, base: &Raster) -> Vec<Patch> {
    let (survey, grid) = (request.survey, *request.survey.grid());
    let offset = request.offset.unwrap_or_default();
    let level = (NOISES * offset.noise).max(LEAST_CHANGE / request.metres).max(request.threshold);
    let change = |cell: usize| survey.values()[cell] - base.values()[cell];
    // A rise of the whole site is no place of change.
    let rise = if offset.removed { 0.0 } else { offset.up };
    let step = |surface: &Raster, cell: usize| {
        let heights = surface.values();
        grid.beside(cell).map(|next| (heights[next] - heights[cell]).abs()).fold(0.0, f64::max)
    };
    let mut patches = Vec::new();
    for sign in [1.0, -1.0] {
        let depth = |cell: usize| sign * (change(cell) - rise);
        let marks = (0..survey.values().len()).map(|cell| depth(cell) > level).collect();
        for region in grid.regions(marks).filter(|region| region.len() >= SURE_CELLS) {
            let is_sure = |&&cell: &&usize| {
                let excess = depth(cell) - level - offset.noise;
                excess > 0.0
                    && (excess > 0.5 * step(base, cell) || excess > 0.5 * step(survey, cell))
            };
            let (count, sure) = region
                .iter()
                .filter(is_sure)
                .fold((0, 0.0), |(count, sum), &cell| (count + 1, sum + depth(cell)));
            let all: f64 = region.iter().map(|&cell| depth(cell)).sum();
            if count >= SURE_CELLS && sure >= SURE_SHARE * all {
                let deepest = region
                    .iter()
                    .copied()
                    .max_by(|&a, &b| depth(a).total_cmp(&depth(b)))
                    .unwrap_or_default();
                let volume = all * grid.cell_area();
                let patch = Patch {
                    fill: (sign * volume).max(0.0),
                    cut: (-sign * volume).max(0.0),
                    area: region.len() as f64 * grid.cell_area(),
                    depth: depth(deepest),
                    at: grid.centre(deepest),
                    pile: None,
                };
                patches.push((deepest, patch));
            }
        }
    }
    patches.sort_unstable_by_key(|(deepest, _)| *deepest);
    for (index, outline) in request.outlines.iter().enumerate() {
        for run in enclosure::within(&grid, grid.origin, outline) {
            let first = patches.partition_point(|(deepest, _)| *deepest < run.start);
            for (_, patch) in
                patches[first..].iter_mut().take_while(|(deepest, _)| *deepest < run.end)
            {
                patch.pile.get_or_insert_with(|| outline.label(index));
            }
        }
    }
    let mut patches = Vec::from_iter(patches.into_iter().map(|(_, patch)| patch));
    patches.sort_by(|a, b| (b.fill + b.cut).total_cmp(&(a.fill + a.cut)));
    patches
}
