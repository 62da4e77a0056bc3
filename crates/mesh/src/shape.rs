//! The domains that can be meshed from a few numbers.

use std::f64::consts::TAU;

use crate::mesh::DENSITY;
use crate::region::{self, SPACING};
use crate::{Mesh, MeshError, Parts, Point, Region, plane, polygon};

/// A domain, and the names of the parts of its boundary.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// An interval, with ends `left` and `right`.
    Interval {
        /// The left end.
        min: f64,
        /// The right end.
        max: f64,
    },
    /// A disc, with its `rim`.
    Disk {
        /// Its centre.
        centre: Point,
        /// Its radius.
        radius: f64,
    },
    /// A rectangle, with sides `left`, `right`, `bottom` and `top`.
    Rectangle {
        /// The lower left corner.
        min: Point,
        /// The upper right corner.
        max: Point,
    },
    /// A polygon, with parts `outline` and `hole 1`, `hole 2`, …. The part `side 1` of the
    /// outline runs from its first corner to its second, and so on.
    Polygon {
        /// The corners, in either direction. The first may be repeated at the end.
        outline: Vec<Point>,
        /// The corners of each hole. Holes touch neither each other nor the outline.
        holes: Vec<Vec<Point>>,
    },
}

impl Shape {
    /// About how many cells [`Shape::mesh`] makes: length/h on an interval, and otherwise
    /// 3.4·area/h², or the number of edges on the boundary if that is more.
    pub fn cell_estimate(&self, h: f64) -> f64 {
        let (area, perimeter) = match self {
            Self::Interval { min, max } => return ((max - min) / h).round().max(1.0),
            Self::Disk { radius, .. } => (TAU / 2.0 * radius * radius, TAU * radius),
            Self::Rectangle { min, max } => {
                let [width, height] = plane::span(*min, *max);
                (width * height, 2.0 * (width + height))
            }
            Self::Polygon { outline, holes } => {
                let sides = holes.iter().chain([outline]).flat_map(|ring| plane::sides(ring));
                let hollow: f64 = holes.iter().map(|hole| plane::ring_area(hole)).sum();
                (
                    plane::ring_area(outline) - hollow,
                    sides.map(|[a, b]| plane::distance(a, b)).sum(),
                )
            }
        };
        (DENSITY * area / h / h).max(perimeter / (SPACING * h))
    }

    /// Meshes the shape at size `h`, and names its boundary. In two dimensions there are about
    /// 3.4·area/h² triangles, with no angle under 25° unless the outline forces it.
    ///
    /// # Errors
    /// Refuses an empty shape, an outline that crosses or touches itself, a hole outside it,
    /// and an `h` that is larger than the shape or too small to index the cells.
    pub fn mesh(&self, h: f64) -> Result<(Mesh, Parts), MeshError> {
        let check = |extent| region::check_size(h, extent, self.cell_estimate(h));
        match *self {
            Self::Interval { min, max } => {
                let length = positive(max - min, "an interval's `max` must exceed its `min`")?;
                check(length)?;
                interval(min, max, self.cell_estimate(h) as u32)
            }
            Self::Disk { centre, radius } => {
                check(2.0 * positive(radius, "a disc's radius must be positive")?)?;
                // The offset keeps round ratios of radius to h away from ties.
                let count = (TAU * radius / (SPACING * h) + 0.499).floor().max(8.0) as u32;
                let corner = |k| {
                    let (sin, cos) = (TAU * f64::from(k) / f64::from(count)).sin_cos();
                    [centre[0] + radius * cos, centre[1] + radius * sin]
                };
                let (mesh, sides) =
                    Region::from_rings(&[(0..count).map(corner).collect()]).mesh(h)?;
                Ok((mesh, Parts::from([("rim".into(), sides.concat())])))
            }
            Self::Rectangle { min, max } => {
                for length in plane::span(min, max) {
                    positive(length, "a rectangle's `max` must exceed its `min` in x and in y")?;
                }
                let ring = vec![min, [max[0], min[1]], max, [min[0], max[1]]];
                let (mesh, sides) = Region::from_rings(&[ring]).mesh(h)?;
                let names = ["bottom", "right", "top", "left"].map(String::from);
                Ok((mesh, names.into_iter().zip(sides).collect()))
            }
            Self::Polygon { ref outline, ref holes } => polygon::mesh(outline, holes, h),
        }
    }

    /// Moves a point from the boundary of one of the shape's meshes on to its true outline.
    /// Only a disc's differs.
    pub fn onto_outline(&self, point: Point) -> Point {
        match *self {
            Self::Disk { centre, radius } => {
                plane::along(centre, point, radius / plane::distance(centre, point))
            }
            _ => point,
        }
    }
}

fn positive(length: f64, rule: &str) -> Result<f64, MeshError> {
    if length > 0.0 && length.is_finite() {
        Ok(length)
    } else {
        Err(MeshError::Malformed(format!("{rule}, by a finite amount")))
    }
}

fn interval(min: f64, max: f64, count: u32) -> Result<(Mesh, Parts), MeshError> {
    let inner = (0..count).map(|k| min + (max - min) * (f64::from(k) / f64::from(count)));
    let points = inner.chain([max]).map(|x| [x, 0.0]).collect();
    let mesh = Mesh::new(1, points, (0..count).flat_map(|k| [k, k + 1]).collect())?;
    let end = |facet| if mesh.facet(facet)[0] == 0 { "left" } else { "right" };
    let parts = mesh.boundary_facets().map(|facet| (end(facet).into(), vec![facet])).collect();
    Ok((mesh, parts))
}
