//! What a parser finds in a file, before its units are settled and its heights are checked.

use super::crs::{Declared, System};
use super::geotags::GeoTags;
use super::grid::Grid;
use super::omissions::Account;
use super::shots::{Boundary, Shots};

#[derive(Default)]
pub(super) struct Found {
    pub content: Content,
    /// The points and lines that give the ground round faces that cover only a part of it.
    pub around: Shots,
    pub boundaries: Vec<Boundary>,
    /// What was left out.
    pub account: Account,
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
    /// Whether it is in the tags of a GeoTIFF, and so needs no file beside results.
    pub keyed_system: bool,
    /// Whether the format has surfaces or layers to choose from.
    pub layered: bool,
    /// Whether it has classes of points to choose from.
    pub classed: bool,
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
