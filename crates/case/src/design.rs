//! The shape to which a case's sources are filled.

use sandflux_mesh::Point;
use serde::{Deserialize, Serialize};

/// A pile by its shape. The sources are its crests and tops, or its toe lines.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[doc(hidden)]
pub struct Design {
    /// The volume that decides the level, in place of `level`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub volume: Option<f64>,
    /// For each source, the elevation of each of its points, in place of `level`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub elevations: Vec<Vec<f64>>,
    /// Whether the sources are toe lines, which the pile stays inside.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub toe: bool,
    /// Rings within those, which stay bare.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Vec<Point>>,
    /// The fall from the level to the first berm, and from each to the next.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lift: Option<f64>,
    /// The width of a berm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub berm: Option<f64>,
}
