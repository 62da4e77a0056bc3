//! The bases that the heights along an outline give.

use sandflux_mesh::Point;
use sandflux_mesh::plane::{along, distance, dot, minus};
use sandflux_raster::{Grid, Raster};

use crate::Outline;
use crate::scan::{self, Spot};

/// The triangles of a base go through about so many points of an outline at most.
const MOST_POINTS: usize = 2000;

/// What a pile is taken to stand on. `G` is a surface.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Base<G> {
    /// Triangles through the survey's heights along the outline.
    #[default]
    Toe,
    /// The plane that fits those heights best.
    Plane,
    /// The level of the lowest of them.
    Lowest,
    /// The level of their mean.
    Mean,
    /// The level of the highest.
    Highest,
    /// The plane through those that do not climb a wall or a neighbour.
    Floor,
    /// This level.
    Elevation(f64),
    /// Another survey, or a design.
    Surface(G),
}

impl<G> Base<G> {
    /// Those that an outline gives, by their names.
    pub const USUAL: [(&'static str, Self); 6] = [
        ("toe", Self::Toe),
        ("plane", Self::Plane),
        ("lowest", Self::Lowest),
        ("mean", Self::Mean),
        ("highest", Self::Highest),
        ("floor", Self::Floor),
    ];

    /// The same base, with its surface in another form.
    #[doc(hidden)]
    pub fn map<'a, H>(&'a self, change: impl FnOnce(&'a G) -> H) -> Base<H> {
        match self {
            Self::Toe => Base::Toe,
            Self::Plane => Base::Plane,
            Self::Lowest => Base::Lowest,
            Self::Mean => Base::Mean,
            Self::Highest => Base::Highest,
            Self::Floor => Base::Floor,
            Self::Elevation(z) => Base::Elevation(*z),
            Self::Surface(surface) => Base::Surface(change(surface)),
        }
    }
}

/// z = height + gradient·(x − centre).
#[derive(Clone, Copy)]
pub(super) struct Plane {
    centre: Point,
    height: f64,
    pub gradient: Point,
}

impl Plane {
    /// By least squares. Points in a row give a level plane.
    pub fn fit(spots: &[Spot]) -> Self {
        let mean =
            |part: &dyn Fn(&Spot) -> f64| spots.iter().map(part).sum::<f64>() / spots.len() as f64;
        let (centre, height) = ([0, 1].map(|k| mean(&|spot| spot.0[k])), mean(&|spot| spot.1));
        let [xx, xy, yy, xz, yz] = spots.iter().fold([0.0; 5], |[xx, xy, yy, xz, yz], &(at, z)| {
            let ([x, y], z) = (minus(at, centre), z - height);
            [xx + x * x, xy + x * y, yy + y * y, xz + x * z, yz + y * z]
        });
        let determinant = xx * yy - xy * xy;
        let gradient = match determinant > 1e-9 * (xx + yy) * (xx + yy) {
            true => [yy * xz - xy * yz, xx * yz - xy * xz].map(|part| part / determinant),
            false => [0.0; 2],
        };
        Self { centre, height, gradient }
    }

    /// The plane through the half of some points that lies lowest under that same plane, and then
    /// through all that lie within four times their scatter of it, so that noise does not lower it.
    fn under(spots: &[Spot]) -> Self {
        let (mut plane, mut spots) =
            (Self { gradient: [0.0; 2], ..Self::fit(spots) }, spots.to_vec());
        let over = |plane: &Self, &(at, z): &Spot| z - plane.at(at);
        let mut count = spots.len() / 2 + 1;
        for round in 0..15 {
            spots.sort_by(|a, b| over(&plane, a).total_cmp(&over(&plane, b)));
            if round >= 12 {
                let square: f64 =
                    spots[..count].iter().map(|spot| over(&plane, spot).powi(2)).sum();
                let most = 4.0 * (square / count as f64).sqrt();
                count = count.max(spots.partition_point(|spot| over(&plane, spot) <= most));
            }
            plane = Self::fit(&spots[..count]);
        }
        plane
    }

    #[inline]
    pub fn at(&self, point: Point) -> f64 {
        self.height + dot(self.gradient, minus(point, self.centre))
    }
}

/// The survey along an outline. Points are measured from its origin.
pub(super) struct Rim {
    /// Evenly spaced.
    spots: Vec<Spot>,
    plane: Plane,
    floor: Plane,
    range: [f64; 2],
    /// How far the triangles lie over the plane, on each cell of the outline's patch.
    relief: Vec<f64>,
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
        let plane = Plane::fit(&spots);

        let over = |&(at, z): &Spot| (minus(at, patch.origin), z - plane.at(at));
        let mut relief = vec![0.0; patch.size[0] * patch.size[1]];
        // A cell that the outline cuts may have its centre outside all triangles.
        for reach in [1, 0] {
            for (at, z) in lines.iter().flatten().map(over) {
                let [x, y] = [0, 1].map(|k| (at[k] / patch.cell[k]) as i64);
                let cells =
                    (-reach..=reach).flat_map(|j| (-reach..=reach).map(move |i| [x + i, y + j]));
                cells.filter_map(|cell| patch.index(cell)).for_each(|cell| relief[cell] = z);
            }
        }
        let stride = lines.iter().map(Vec::len).sum::<usize>().div_ceil(MOST_POINTS);
        let thinned =
            |line: &Vec<Spot>| line.iter().step_by(stride).chain(line.last()).map(over).collect();
        scan::drape(patch, &Vec::from_iter(lines.iter().map(thinned)), |cell, z, _| {
            relief[cell] = z
        });
        Some(Self { floor: Plane::under(&spots), spots, plane, range, relief })
    }

    /// One of the usual bases, at the centre of a cell of the patch.
    #[inline]
    pub fn base<G>(&self, base: Base<G>, cell: usize, at: Point) -> f64 {
        match base {
            Base::Toe => self.plane.at(at) + self.relief[cell],
            Base::Lowest => self.range[0],
            Base::Mean => self.plane.height,
            Base::Highest => self.range[1],
            Base::Floor => self.floor.at(at),
            _ => self.plane.at(at),
        }
    }

    /// Where it stands highest over its floor and by how much, and the floor's height at a point.
    pub fn climb(&self, point: Point, origin: Point) -> (Spot, f64) {
        let floor = self.floor;
        let highest = self
            .spots
            .iter()
            .map(|&(at, z)| (at, z - floor.at(at)))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        let (at, climb) = highest.expect("a rim has points");
        ((minus(at, origin.map(|x| -x)), climb), floor.at(minus(point, origin)))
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
