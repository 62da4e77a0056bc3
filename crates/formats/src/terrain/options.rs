//! What a user may say of a terrain file, where the file does not say it or says it wrongly.

use serde::{Deserialize, Serialize};

use super::crs::Unit;
use crate::error::quote;

/// How to read a terrain file. Messages name each field by its key, as in `` `nodata: 0` ``.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// The columns of the easting, the northing and the height, by name or number, such as
    /// `3,2,4`; or what each column holds, such as `PNEZD`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub columns: Option<String>,
    /// The unit of the coordinates, such as `m`, `ft` or `us-ft`. It is that of the heights too,
    /// unless the file gives them a different one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// A factor on the heights, in place of any conversion of their unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height_scale: Option<f64>,
    /// Further stored values that stand for no data.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub nodata: Vec<f64>,
    /// The surface of a LandXML file, or the layers of a DXF file or numbers of Surpac strings,
    /// between commas.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<String>,
    /// The classes of lidar points that are the ground.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<u8>,
    /// Whether to fill the NODATA that a raster surrounds.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fill_holes: bool,
}

impl Options {
    /// Whether nothing is said.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Makes the checks that need no file.
    ///
    /// # Errors
    /// The cause, in words.
    pub fn check(&self) -> Result<(), String> {
        if let Some(name) = self.unit.as_ref().filter(|name| Unit::named(name).is_none()) {
            return Err(format!(
                "{} is not a unit; use m, cm, mm, ft, us-ft, yd or in",
                quote(name)
            ));
        }
        match self.height_scale.filter(|scale| !(1e-12..1e12).contains(&scale.abs())) {
            Some(scale) => Err(format!("{scale:?} is no scale for heights; use one such as 0.001")),
            None => Ok(()),
        }
    }
}
