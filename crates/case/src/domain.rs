//! The domain of a case.

use std::path::{Path, PathBuf};

use sandflux_mesh::{Point, Shape};
use serde::{Deserialize, Serialize};

/// Where the sand lies.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[doc(hidden)]
pub enum Domain {
    Interval {
        min: f64,
        max: f64,
    },
    Disk {
        #[serde(default)]
        centre: Point,
        radius: f64,
    },
    Rectangle {
        min: Point,
        max: Point,
    },
    Polygon {
        outline: Vec<Point>,
        #[serde(default)]
        holes: Vec<Vec<Point>>,
    },
    /// A Gmsh file, whose z is the support unless the case gives one.
    Mesh(PathBuf),
    /// A raster or surveyed points, which give the support too.
    Terrain(PathBuf),
}

/// Where a domain's mesh comes from.
pub(crate) enum Origin<'a> {
    Shape(Shape),
    Gmsh(&'a Path),
    Terrain(&'a Path),
}

impl Domain {
    /// Whether it is surveyed ground, which has its own defaults.
    pub fn is_terrain(&self) -> bool {
        matches!(self, Self::Terrain(_))
    }

    /// The file that it names.
    pub fn file(&self) -> Option<&Path> {
        match self.origin() {
            Origin::Shape(_) => None,
            Origin::Gmsh(path) | Origin::Terrain(path) => Some(path),
        }
    }

    /// Moves a point from the boundary of its mesh on to its true outline, if that is curved.
    pub fn onto_outline(&self, point: Point) -> Point {
        match *self {
            Self::Disk { centre, radius } => Shape::Disk { centre, radius }.onto_outline(point),
            _ => point,
        }
    }

    pub(crate) fn origin(&self) -> Origin<'_> {
        Origin::Shape(match *self {
            Self::Interval { min, max } => Shape::Interval { min, max },
            Self::Disk { centre, radius } => Shape::Disk { centre, radius },
            Self::Rectangle { min, max } => Shape::Rectangle { min, max },
            Self::Polygon { ref outline, ref holes } => {
                Shape::Polygon { outline: outline.clone(), holes: holes.clone() }
            }
            Self::Mesh(ref path) => return Origin::Gmsh(path),
            Self::Terrain(ref path) => return Origin::Terrain(path),
        })
    }
}
