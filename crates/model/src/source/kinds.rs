//! The kinds of source that a case may give.

use sandflux_mesh::Point;
use serde::{Deserialize, Serialize};

use super::position;
use crate::plane::Bounds;
use crate::{Array, Formula};

/// Where and when sand is poured. A `rate` is a volume per time.
///
/// What falls outside the domain never lands, and [`warnings`](crate::SourceTerm::warnings) says how
/// much that is. In one dimension a position may be written as a bare number.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Source {
    /// Uniform over a disc, or over the interval `centre ± radius` in one dimension.
    Disk {
        /// Its centre.
        #[serde(deserialize_with = "position::one")]
        centre: Point,
        /// Its radius.
        radius: f64,
        /// The volume per time.
        rate: f64,
    },
    /// A depth per time, as a formula in x, y and t.
    Formula(Formula),
    /// All at one point. Cells that share the point share the sand, by their angles there.
    Point {
        /// The point.
        #[serde(deserialize_with = "position::one")]
        at: Point,
        /// The volume per time.
        rate: f64,
    },
    /// Uniform along a line through two or more points.
    Line {
        /// Its ends and bends, in order.
        #[serde(deserialize_with = "position::list")]
        points: Vec<Point>,
        /// The volume per time.
        rate: f64,
    },
    /// Uniform over a polygon that does not cross or touch itself.
    Polygon {
        /// Its corners, in either order.
        #[serde(deserialize_with = "position::list")]
        points: Vec<Point>,
        /// The volume per time.
        rate: f64,
    },
    /// A point or disc that travels along a path.
    Moving {
        /// Rising times, each with the centre then. The source goes straight from one
        /// to the next, and stands pouring before the first and after the last.
        #[serde(deserialize_with = "position::path")]
        path: Vec<(f64, Point)>,
        /// The radius of the disc; a point if absent.
        #[serde(default)]
        radius: f64,
        /// The volume per time.
        rate: f64,
    },
    /// Another source, switched on for a while.
    During {
        /// When it starts; zero if absent.
        #[serde(default)]
        from: f64,
        /// When it stops; never if absent.
        #[serde(default)]
        until: Option<f64>,
        /// What pours meanwhile.
        source: Box<Source>,
    },
    /// A depth per time in memory, laid on a mesh as its moments ∫_σ f λᵢ.
    #[doc(hidden)]
    #[serde(skip_deserializing)]
    Array(Array),
}

impl Source {
    /// The lower left and upper right corners of the box in which it pours; `None` for a
    /// formula.
    pub fn bounds(&self) -> Option<[Point; 2]> {
        let Bounds { low, high } = match self {
            Self::Disk { centre, radius, .. } => Bounds::around([*centre]).grown(*radius),
            Self::Formula(_) | Self::Array(_) => return None,
            Self::Point { at, .. } => Bounds::around([*at]),
            Self::Line { points, .. } | Self::Polygon { points, .. } => {
                Bounds::around(points.iter().copied())
            }
            Self::Moving { path, radius, .. } => {
                Bounds::around(path.iter().map(|stop| stop.1)).grown(*radius)
            }
            Self::During { source, .. } => return source.bounds(),
        };
        Some([low, high])
    }

    /// Whether it moves, switches or changes as time goes on.
    #[doc(hidden)]
    pub fn depends_on_time(&self) -> bool {
        match self {
            Self::Formula(formula) => formula.depends_on_time(),
            _ => matches!(self, Self::Moving { .. } | Self::During { .. }),
        }
    }

    /// The volume that it lets fall from time zero to `t_end`; `None` for a formula.
    pub fn volume(&self, t_end: f64) -> Option<f64> {
        self.volume_between(0.0, t_end)
    }

    fn volume_between(&self, start: f64, end: f64) -> Option<f64> {
        match self {
            Self::Formula(_) | Self::Array(_) => None,
            Self::During { from, until, source } => {
                source.volume_between(start.max(*from), until.map_or(end, |until| end.min(until)))
            }
            Self::Disk { rate, .. }
            | Self::Point { rate, .. }
            | Self::Line { rate, .. }
            | Self::Polygon { rate, .. }
            | Self::Moving { rate, .. } => Some(rate * (end - start).max(0.0)),
        }
    }
}
