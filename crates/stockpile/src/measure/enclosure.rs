//! The cells within an outline.

use std::ops::Range;

use sandflux_mesh::Point;
use sandflux_mesh::plane::minus;
use sandflux_model::area_and_centroid;
use sandflux_raster::{Grid, Raster};

use crate::{Outline, Place, cover, scan};

/// The cells round an outline, and the share of each that lies within it.
pub(super) struct Enclosure {
    /// Their grid, measured from the survey's origin.
    pub grid: Grid,
    /// The survey's number of the first, and its columns.
    first: usize,
    stride: usize,
    pub shares: Vec<f64>,
    /// The outline's whole area, or with none the survey's.
    pub area: f64,
}

impl Enclosure {
    /// With no outline, it is the whole survey.
    pub fn new(survey: &Raster, outline: Option<&Outline>) -> Self {
        let (whole, stride) = (*survey.grid(), survey.grid().size[0]);
        let Some(outline) = outline else {
            let shares = survey.values().iter().map(|z| f64::from(!z.is_nan())).collect();
            let area = whole.cell_area() * survey.values().len() as f64;
            let grid = Grid { origin: [0.0; 2], ..whole };
            return Self { grid, first: 0, stride, shares, area };
        };
        let (mut low, mut high) = (whole.size, [0; 2]);
        for steps in outline.lines().into_iter().flatten().map(|at| whole.steps(at)) {
            low = [0, 1].map(|k| low[k].min((steps[k] - 1.0) as usize));
            high = [0, 1].map(|k| high[k].max((steps[k] + 2.0) as usize).min(whole.size[k]));
        }
        let size = [0, 1].map(|k| high[k].saturating_sub(low[k]));
        let grid =
            Grid { size, origin: [0, 1].map(|k| low[k] as f64 * whole.cell[k]), cell: whole.cell };
        let (mut shares, mut total) = (vec![0.0; size[0] * size[1]], 0.0);
        let holes = outline.holes.iter().map(|hole| (Place::Polygon(hole.clone()), -1.0));
        for (place, sign) in outline.places.iter().map(|place| (place.clone(), 1.0)).chain(holes) {
            let place = place.from(whole.origin);
            let area = sign * area_and_centroid(&place.outline()).0.abs();
            total += area;
            cover::parts(survey, &place, &mut |cell, _, share| {
                if let Some(index) = grid.index([0, 1].map(|k| cell[k] - low[k] as i64)) {
                    shares[index] += share * area / whole.cell_area();
                }
            });
        }
        shares
            .iter_mut()
            .for_each(|share| *share = if *share < 1e-9 { 0.0 } else { share.min(1.0) });
        Self { grid, first: low[1] * stride + low[0], stride, shares, area: total }
    }

    /// The survey's number of one of its cells.
    #[inline]
    pub fn in_survey(&self, own: usize) -> usize {
        self.first + own / self.grid.size[0] * self.stride + own % self.grid.size[0]
    }

    /// Each cell that has data and a share.
    pub fn cells(&self) -> impl Iterator<Item = Piece> + '_ {
        let columns = self.grid.size[0];
        let rows = self.shares.chunks(columns.max(1)).enumerate();
        rows.flat_map(move |(row, shares)| {
            let held = shares.iter().enumerate().filter(|(_, share)| **share > 0.0);
            held.map(move |(column, &share)| Piece {
                own: row * columns + column,
                cell: self.first + row * self.stride + column,
                at: self.grid.point([column, row].map(|k| k as f64 + 0.5)),
                share,
            })
        })
    }
}

/// The part of a cell within an outline.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    /// The cell's number in the enclosure.
    pub own: usize,
    /// Its number in the survey.
    pub cell: usize,
    /// Its centre.
    pub at: Point,
    pub share: f64,
}

/// The runs of cells whose centres lie within an outline. `origin` is where the grid starts on the map.
pub(super) fn within(grid: &Grid, origin: Point, outline: &Outline) -> Vec<Range<usize>> {
    let mut rings = outline.lines();
    rings.iter_mut().flatten().for_each(|at| *at = minus(*at, origin));
    scan::inside(grid, &rings)
}

/// Whether each cell's centre lies within any of some outlines.
pub(super) fn outlined(grid: &Grid, outlines: &[Outline]) -> Vec<bool> {
    let mut marks = vec![false; grid.size[0] * grid.size[1]];
    for run in outlines.iter().flat_map(|outline| within(grid, grid.origin, outline)) {
        marks[run].fill(true);
    }
    marks
}
