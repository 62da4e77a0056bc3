//! The bases that the heights along an outline give.

use sandflux_mesh::Point;
use sandflux_mesh::plane::{along, distance, minus};
use sandflux_raster::{Grid, Raster};

use super::bases::{Base, Plane};
use crate::scan::{self, Spot};
use crate::{Outline, Place};

/// The triangles of a base go through about so many points of an outline at most.
const MOST_POINTS: usize = 2000;

/// The survey along an outline.
pub(super) struct Rim {
    /// Evenly spaced.
    pub spots: Vec<Spot>,
    pub floor: Plane,
    range: [f64; 2],
    toe: Triangles,
}

impl Rim {
    /// `None` if hardly any of the outline has data.
    pub fn new(survey: &Raster, outline: &Outline, patch: &Grid) -> Option<Self> {
        let (grid, mut rings) = (survey.grid(), outline.lines());
        rings.iter_mut().flatten().for_each(|at| *at = minus(*at, grid.origin));
        let mut lines =
            Vec::from_iter(rings.iter().flat_map(|ring| scan::trace(survey, ring, f64::INFINITY)));
        let heights = lines.iter().flatten().map(|spot| spot.1);
        let range = heights.fold([f64::MAX, f64::MIN], |[low, high], z| [z.min(low), z.max(high)]);
        lines.iter_mut().for_each(|line| sharpen(survey, line));
        let length: f64 = lines
            .iter()
            .flat_map(|line| line.windows(2))
            .map(|ends| distance(ends[0].0, ends[1].0))
            .sum();
        let spacing = grid.cell[0].min(grid.cell[1]).min(length / 32.0);
        let spots = Vec::from_iter(lines.iter().flat_map(|line| evenly(line, spacing)));
        (spots.len() >= 3).then_some(())?;
        let stride = lines.iter().map(Vec::len).sum::<usize>().div_ceil(MOST_POINTS);
        let thinned =
            |line: &Vec<Spot>| line.iter().step_by(stride).chain(line.last()).copied().collect();
        let corners = Vec::from_iter(lines.iter().map(thinned));
        let toe = Triangles::new(patch, Plane::fit(&spots), &corners, &lines.concat());
        Some(Self { floor: Plane::under(&spots), spots, range, toe })
    }

    /// One of the usual bases, at the centre of a cell of the patch.
    #[inline]
    pub fn base<G>(&self, base: Base<G>, cell: usize, at: Point) -> f64 {
        match base {
            Base::Toe => self.toe.at(cell, at),
            Base::Lowest => self.range[0],
            Base::Mean => self.toe.plane.height,
            Base::Highest => self.range[1],
            Base::Floor => self.floor.at(at),
            _ => self.toe.plane.at(at),
        }
    }

    /// Where it stands highest over its floor, and by how much.
    pub fn climb(&self) -> Spot {
        let climbs = self.spots.iter().map(|spot| (spot.0, self.floor.residual(spot)));
        climbs.max_by(|a, b| a.1.total_cmp(&b.1)).expect("a rim has points")
    }
}

/// A base of triangles, on the cells of an outline's patch.
pub(super) struct Triangles {
    plane: Plane,
    /// How far they lie over that plane on each cell.
    relief: Vec<f64>,
}

impl Triangles {
    /// Those between the `corners` of some lines, along which the `border` lies about a cell apart.
    fn new(patch: &Grid, plane: Plane, corners: &[Vec<Spot>], border: &[Spot]) -> Self {
        let over = |spot: &Spot| (minus(spot.0, patch.origin), plane.residual(spot));
        let mut relief = vec![0.0; patch.size[0] * patch.size[1]];
        // A cell that the outline cuts may have its centre outside all triangles.
        for reach in [1, 0] {
            for (at, z) in border.iter().map(over) {
                let [x, y] = [0, 1].map(|k| (at[k] / patch.cell[k]) as i64);
                let cells =
                    (-reach..=reach).flat_map(|j| (-reach..=reach).map(move |i| [x + i, y + j]));
                cells.filter_map(|cell| patch.index(cell)).for_each(|cell| relief[cell] = z);
            }
        }
        let lines = Vec::from_iter(corners.iter().map(|line| line.iter().map(over).collect()));
        scan::drape(patch, &lines, |cell, z, _| relief[cell] = z);
        Self { plane, relief }
    }

    /// Those through an outline's corners, at their own elevations or else at the survey's. `None` if
    /// fewer than three have one.
    pub fn of_corners(survey: &Raster, outline: &Outline, patch: &Grid) -> Option<Self> {
        let ring = |(index, place): (usize, &Place)| {
            let own = |at: &Point| minus(*at, survey.grid().origin);
            let mut ring: Vec<Spot> = match outline.elevations.get(index) {
                Some(elevations) => {
                    place.points().iter().map(own).zip(elevations.iter().copied()).collect()
                }
                None => {
                    let corners = place.outline();
                    corners[1..].iter().filter_map(|at| Some((own(at), survey.at(*at)?))).collect()
                }
            };
            ring.extend(ring.first().copied());
            ring.dedup_by(|a, b| a.0 == b.0);
            (ring.len() > 3).then_some(ring)
        };
        let rings: Vec<Vec<Spot>> =
            outline.places.iter().enumerate().map(ring).collect::<Option<_>>()?;
        let sides = || rings.iter().flat_map(|ring| ring.windows(2));
        let length: f64 = sides().map(|ends| distance(ends[0].0, ends[1].0)).sum();
        // An outline may reach far beyond the survey.
        let spacing = patch.cell[0].min(patch.cell[1]).max(length / 1e6);
        let border = Vec::from_iter(rings.iter().flat_map(|ring| evenly(ring, spacing)));
        Some(Self::new(patch, Plane::fit(&rings.concat()), &rings, &border))
    }

    /// Their height at the centre of a cell of the patch.
    #[inline]
    pub fn at(&self, cell: usize, at: Point) -> f64 {
        self.plane.at(at) + self.relief[cell]
    }
}

/// Points at equal steps along a line.
fn evenly(line: &[Spot], spacing: f64) -> Vec<Spot> {
    let (mut spots, mut ahead) = (Vec::new(), spacing / 2.0);
    for (&(a, from), &(b, to)) in line.iter().zip(&line[1..]) {
        let length = distance(a, b);
        while ahead < length {
            spots.push((along(a, b, ahead / length), from + ahead / length * (to - from)));
            ahead += spacing;
        }
        ahead -= length;
    }
    spots
}

/// Takes out the rounding of the toe. Between the centres of cells h apart, a kink of slope k is
/// cut off by up to k·h/4, which would lift the base of a pile that is outlined at its very toe.
/// The ground beyond is straight, so the lift is z(0) − 2·z(h) + z(2h), on the side that is lower.
/// It is averaged along the line, and left alone where it is too large to be a toe's.
fn sharpen(survey: &Raster, line: &mut [Spot]) {
    let h = survey.grid().cell[0].max(survey.grid().cell[1]);
    let lift = |index: usize| {
        let (at, z) = line[index];
        let [a, b] = [index.saturating_sub(1), (index + 1).min(line.len() - 1)].map(|k| line[k].0);
        let normal = [b[1] - a[1], a[0] - b[0]].map(|part| part * h / distance(a, b));
        let aside = |steps: f64| {
            scan::height(survey, [0, 1].map(|k| at[k] + steps * normal[k]), f64::INFINITY)
        };
        let [left, right] = [aside(-1.0)?, aside(1.0)?];
        let (near, far) = if left < right { (left, aside(-2.0)?) } else { (right, aside(2.0)?) };
        Some(z - 2.0 * near + far)
            .filter(|lift| lift.abs() < 0.3 * h && (left - right).abs() > 0.3 * h)
    };
    let lifts = Vec::from_iter((0..line.len()).map(|index| lift(index).unwrap_or(0.0)));
    for (index, (_, z)) in line.iter_mut().enumerate() {
        let near = &lifts[index.saturating_sub(3)..(index + 4).min(lifts.len())];
        *z -= near.iter().sum::<f64>() / near.len() as f64;
    }
}
