//! The stock that NODATA, and the edge of a survey, may hide.

use sandflux_mesh::Point;
use sandflux_raster::Raster;

use super::bases::Plane;
use super::enclosure::Enclosure;
use crate::scan::Spot;

/// A heap in a hole stands no steeper than this.
const REPOSE: f64 = 0.7;

/// What is not seen of one pile.
#[derive(Default)]
pub(super) struct Unseen {
    /// The fill and the cut that may be missing.
    pub fill: f64,
    pub cut: f64,
    /// How far the filling of holes may be out, either way.
    pub filled: f64,
    /// The largest gap's volume and a point of it, and whether data surround it.
    pub worst: Option<(f64, Point, bool)>,
}

pub(super) struct Gaps<'a> {
    pub patch: &'a Enclosure,
    /// The depth on each of its cells, or NaN.
    pub depths: &'a [f64],
    /// Depths under this are no sign of stock.
    pub least: f64,
    /// The survey, and any second one.
    pub surfaces: Vec<&'a Raster>,
    /// Whether an outline says that this is a pile, so that even a hole with a bare rim may hold some.
    pub is_outlined: bool,
}

impl Gaps<'_> {
    /// `within` marks the cells that should have a depth, `filled` those whose depth is from filling a
    /// hole, and `beyond` is the outline's area off the survey's grid.
    pub fn unseen(&self, mut within: Vec<bool>, filled: Vec<bool>, beyond: f64) -> Unseen {
        let grid = self.patch.grid;
        let mut unseen = Unseen::default();
        within.iter_mut().zip(self.depths).for_each(|(is_gap, depth)| *is_gap &= depth.is_nan());
        for mut gap in grid.regions(within) {
            let is_hole = gap.iter().all(|&own| self.is_inland(own));
            // With no outline, the site ends where the survey does.
            if !is_hole && !self.is_outlined {
                gap.retain(|&own| !self.surfaces[0].values()[self.patch.in_survey(own)].is_nan());
                if gap.is_empty() {
                    continue;
                }
            }
            let beside = gap.iter().flat_map(|&own| grid.beside(own));
            let rim = Vec::from_iter(beside.filter(|&own| !self.depths[own].is_nan()));
            let area = gap.len() as f64 * grid.cell_area();
            let depth = self.mean(&rim);
            let may_hold_a_heap = is_hole && (self.is_outlined || depth.abs() > self.least);
            let heap = if may_hold_a_heap { self.heap(area, rim.len()) } else { 0.0 };
            let shown = self.surfaces.iter().map(|surface| self.relief(surface, &gap, &rim));
            let signed = shown.zip([1.0, -1.0]).map(|(relief, sign)| sign * relief).sum::<f64>();
            let likely = signed + if depth.abs() > self.least { area * depth } else { 0.0 };
            unseen.add(likely, heap, grid.centre(gap[gap.len() / 2]), is_hole);
        }
        if beyond > grid.cell_area() {
            let at_edge = |&own: &usize| grid.beside(own).count() < 4 && !self.depths[own].is_nan();
            let edge = Vec::from_iter((0..self.depths.len()).filter(at_edge));
            if let Some(&middle) = edge.get(edge.len() / 2) {
                unseen.add(beyond * self.mean(&edge), 0.0, grid.centre(middle), false);
            }
        }
        for hole in grid.regions(filled.clone()) {
            let beside = hole.iter().flat_map(|&own| grid.beside(own));
            let rim =
                Vec::from_iter(beside.filter(|&own| !filled[own] && !self.depths[own].is_nan()));
            if self.is_outlined || self.mean(&rim).abs() > self.least {
                unseen.filled += self.heap(hole.len() as f64 * grid.cell_area(), rim.len());
            }
        }
        unseen
    }

    /// Whether a cell of a gap has only the gap and measured cells beside it.
    fn is_inland(&self, own: usize) -> bool {
        let is_data = |next: usize| {
            self.surfaces
                .iter()
                .all(|surface| !surface.values()[self.patch.in_survey(next)].is_nan())
        };
        let beside = || self.patch.grid.beside(own);
        beside().count() == 4 && beside().all(|next| !is_data(next) || !self.depths[next].is_nan())
    }

    fn mean(&self, cells: &[usize]) -> f64 {
        cells.iter().map(|&own| self.depths[own]).sum::<f64>() / cells.len().max(1) as f64
    }

    /// The volume of a cone at repose on a hole, whose radius is twice its area over its rim's length.
    fn heap(&self, area: f64, sides: usize) -> f64 {
        let rim = sides as f64 * self.patch.grid.cell_area().sqrt() * std::f64::consts::FRAC_PI_4;
        let radius = (2.0 * area / rim).min((area / std::f64::consts::PI).sqrt());
        area * REPOSE * radius / 3.0
    }

    /// The volume that a surface shows in a gap of the other, over the plane through the gap's rim.
    fn relief(&self, surface: &Raster, gap: &[usize], rim: &[usize]) -> f64 {
        let spot = |&own: &usize| -> Spot {
            (self.patch.grid.centre(own), surface.values()[self.patch.in_survey(own)])
        };
        if rim.is_empty() || gap.iter().all(|own| spot(own).1.is_nan()) {
            return 0.0;
        }
        // A straight rim fixes no slope across the gap, so the gap's own lower half helps.
        let mut spots = Vec::from_iter(super::statistics::sample(rim, 300).iter().map(spot));
        spots.extend(
            super::statistics::sample(gap, spots.len())
                .iter()
                .map(spot)
                .filter(|spot| !spot.1.is_nan()),
        );
        let plane = Plane::under(&spots);
        let heights = gap.iter().map(|own| plane.residual(&spot(own)));
        heights.filter(|height| height.abs() > self.least).sum::<f64>()
            * self.patch.grid.cell_area()
    }
}

impl Unseen {
    fn add(&mut self, likely: f64, heap: f64, at: Point, is_hole: bool) {
        let volume = likely.abs() + heap;
        *if likely < 0.0 { &mut self.cut } else { &mut self.fill } += volume;
        if self.worst.is_none_or(|(most, ..)| volume > most) {
            self.worst = Some((volume, at, is_hole));
        }
    }
}
