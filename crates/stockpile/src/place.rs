//! Where sand is poured.

use std::f64::consts::{PI, TAU};

use sandflux_mesh::Point;
use sandflux_mesh::plane::minus;
use sandflux_model::{area_and_centroid, self_contact};
use sandflux_raster::Raster;

/// The sides of the polygon that stands for a disc.
const DISK_SIDES: u32 = 360;
/// The degrees of an arc that one chord stands for. It strays by a hundred-thousandth of the radius.
const CHORD: f64 = 0.5;

/// Where sand is poured, evenly, in the coordinates of the ground.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// One point.
    Point(Point),
    /// A line through two or more points.
    Line(Vec<Point>),
    /// A polygon that does not cross or touch itself, with its corners in either order.
    Polygon(Vec<Point>),
    /// A disc, by its centre and its radius.
    Disk(Point, f64),
}

impl Place {
    /// A radial stacker's line: clockwise from one bearing to another, in degrees from the grid's
    /// north. Bearings that are a whole turn apart give a circle.
    ///
    /// # Errors
    /// The cause in words, if the radius is not positive or the bearings are the same.
    pub fn arc([x, y]: Point, radius: f64, from: f64, to: f64) -> Result<Self, String> {
        if !(1e-30..1e30).contains(&radius) {
            return Err(format!("the radius of an arc must be positive, not {radius:?}"));
        }
        if from == to || !(from.abs() <= 720.0 && to.abs() <= 720.0) {
            return Err(format!(
                "an arc needs two different bearings in degrees, such as 300 and 60, not {from:?} and {to:?}"
            ));
        }
        let sweep =
            Some((to - from).rem_euclid(360.0)).filter(|&sweep| sweep > 0.0).unwrap_or(360.0);
        let chords = (sweep / CHORD).ceil();
        let bearings =
            (0..=chords as u32).map(|k| (from + sweep * f64::from(k) / chords).to_radians());
        Ok(Self::Line(bearings.map(|b| [x + radius * b.sin(), y + radius * b.cos()]).collect()))
    }

    /// The points that it is given by.
    #[doc(hidden)]
    pub fn points(&self) -> &[Point] {
        match self {
            Self::Point(at) | Self::Disk(at, _) => std::slice::from_ref(at),
            Self::Line(points) | Self::Polygon(points) => points,
        }
    }

    /// Whether it has an area.
    #[doc(hidden)]
    pub fn is_area(&self) -> bool {
        matches!(self, Self::Polygon(_) | Self::Disk(..))
    }

    /// It in plan: a point, a line, or a ring that ends where it starts.
    #[doc(hidden)]
    pub fn outline(&self) -> Vec<Point> {
        let mut points = match *self {
            Self::Disk([x, y], radius) => (0..DISK_SIDES)
                .map(|k| (TAU * f64::from(k) / f64::from(DISK_SIDES)).sin_cos())
                .map(|(sin, cos)| [x + radius * cos, y + radius * sin])
                .collect(),
            _ => self.points().to_vec(),
        };
        points.extend(points.first().copied().filter(|_| self.is_area()));
        points.dedup();
        points
    }

    /// The lower left and upper right corners of the box round it.
    #[doc(hidden)]
    pub fn bounds(&self) -> [Point; 2] {
        let empty = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
        self.outline().into_iter().fold(empty, |[low, high], point| {
            [[0, 1].map(|k| low[k].min(point[k])), [0, 1].map(|k| high[k].max(point[k]))]
        })
    }

    /// The same place, measured from another origin.
    pub(crate) fn from(&self, origin: Point) -> Self {
        let moved = |points: &[Point]| points.iter().map(|&point| minus(point, origin)).collect();
        match self {
            Self::Point(at) => Self::Point(minus(*at, origin)),
            Self::Line(points) => Self::Line(moved(points)),
            Self::Polygon(points) => Self::Polygon(moved(points)),
            Self::Disk(centre, radius) => Self::Disk(minus(*centre, origin), *radius),
        }
    }

    /// No more than this stands on level ground at a height H: the sand lies within the box round
    /// the place, widened by H/k0.
    #[doc(hidden)]
    pub fn capacity(&self, height: f64, slope: f64) -> f64 {
        let [low, high] = self.bounds();
        let ([width, depth], base) = (minus(high, low), height / slope);
        height * (width * depth + (width + depth) * base + PI * base * base / 3.0)
    }

    /// Refuses a place that is malformed, or plainly off some ground, which messages call `name`.
    /// A line or a polygon may overhang it.
    #[doc(hidden)]
    pub fn check(&self, ground: &Raster, name: &str) -> Result<(), String> {
        self.check_shape()?;
        let ([low, high], [least, most]) = (ground.grid().bounds(), self.bounds());
        let within = |p: Point| (0..2).all(|k| (low[k]..=high[k]).contains(&p[k]));
        let meets = (0..2).all(|k| most[k] >= low[k] && least[k] <= high[k]);
        let first @ [x, y] = self.points()[0];
        if ground.at(first).is_some() || (least != most && meets) {
            return Ok(());
        }
        if within(first) {
            return Err(format!("({x}, {y}) is where {name} has no data (NODATA)"));
        }
        let help =
            if within([y, x]) { "\n  help: give the easting first, then the northing" } else { "" };
        Err(format!(
            "({x}, {y}) is outside {name}, which covers x from {} to {} and y from {} to {}{help}",
            low[0], high[0], low[1], high[1]
        ))
    }

    /// Refuses a place that is malformed.
    #[doc(hidden)]
    pub fn check_shape(&self) -> Result<(), String> {
        if let Some([x, y]) = self.points().iter().find(|p| !p.iter().all(|x| x.abs() < 1e30)) {
            return Err(format!("({x:?}, {y:?}) is not a position"));
        }
        match self {
            Self::Line(points) if points.len() < 2 => Err("a line needs two or more points".into()),
            Self::Disk(_, radius) if !(1e-30..1e30).contains(radius) => {
                Err(format!("the radius of a disc must be positive, not {radius:?}"))
            }
            Self::Polygon(_) => match &self.outline()[..] {
                [_, ring @ ..] if ring.len() >= 3 => match self_contact(ring) {
                    Some([x, y]) => Err(format!(
                        "the polygon crosses or touches itself, on the side from ({x}, {y}); list \
                         its corners in order around it"
                    )),
                    None if area_and_centroid(ring).0.is_normal() => Ok(()),
                    None => Err("the polygon has no area; use a line".into()),
                },
                _ => Err("a polygon needs three or more different corners".into()),
            },
            _ => Ok(()),
        }
    }
}
