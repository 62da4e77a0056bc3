//! What a parser finds in a file, before its units are settled and its heights are checked.

use super::crs::{Declared, System};
use super::geotags::GeoTags;
use super::grid::Grid;

#[derive(Default)]
pub(super) struct Found {
    pub content: Content,
    /// The format, and how much the file holds.
    pub format: String,
    pub columns: Option<String>,
    pub system: Option<System>,
    /// A unit that is only a label on the heights. Such labels outlive conversions.
    pub label: Option<Declared>,
    /// The scale and offset from stored values to heights, and what gives them.
    pub scaling: Option<([f64; 2], &'static str)>,
    /// Whether the file declares a value for no data.
    pub has_nodata: bool,
    /// Whether the system is from a `.prj` file that GDAL does not read.
    pub hidden_system: bool,
    /// Whether the format has surfaces or layers to choose from.
    pub layered: bool,
    /// The tags of a GeoTIFF, for results to carry.
    pub tags: Option<GeoTags>,
    pub warnings: Vec<String>,
}

/// Stored values, with NaN for those that the file marks as missing.
pub(super) enum Content {
    Cells(Grid, Vec<f64>),
    Shots(Shots),
}

impl Default for Content {
    fn default() -> Self {
        Self::Shots(Shots::default())
    }
}

/// Surveyed points, and any triangles on them.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Shots {
    /// The x, y and z of each. The z of a failed shot is NaN.
    pub points: Vec<[f64; 3]>,
    /// The line of the file that gives each; empty if lines mean nothing in its format.
    pub lines: Vec<u32>,
    /// The corners of each triangle; empty if the file has points alone.
    pub faces: Vec<[u32; 3]>,
}

impl Shots {
    /// Adds a convex face, as a fan of triangles less those with a repeated corner.
    pub(super) fn add_face(&mut self, corners: &[u32]) {
        let fan = corners.windows(2).skip(1).map(|side| [corners[0], side[0], side[1]]);
        self.faces.extend(fan.filter(|[a, b, c]| a != b && b != c && c != a));
    }
}
