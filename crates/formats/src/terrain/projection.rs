//! Refuses coordinates in which slopes and volumes would come out wrong.

use std::path::Path;

use sandflux_mesh::Point;

use crate::{Error, Result};

/// What a file says of its coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum System {
    Lengths,
    Degrees,
    /// The projection of web maps, which stretches lengths by 1 / cos(latitude).
    WebMercator,
    /// Feet one way and metres the other.
    MixedUnits,
}

impl System {
    /// Reads a `.prj` file: well-known text, or ESRI's older list of keys.
    pub fn of_text(text: &str) -> Option<Self> {
        let text = text.to_uppercase().replace('_', " ");
        let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
        if has(&["PSEUDO-MERCATOR", "PSEUDO MERCATOR", "AUXILIARY SPHERE", "WEB MERCATOR"]) {
            Some(Self::WebMercator)
        } else if has(&["PROJCS", "PROJCRS", "LOCAL CS", "ENGCRS"]) {
            let parts =
                ["VERTCS", "VERT CS", "VERTCRS"].iter().find_map(|key| text.split_once(key));
            let mixed = parts.is_some_and(|(flat, upright)| in_feet(flat) != in_feet(upright));
            Some(if mixed { Self::MixedUnits } else { Self::Lengths })
        } else {
            has(&["GEOGCS", "GEOGCRS", "GEOGRAPHIC"]).then_some(Self::Degrees)
        }
    }
}

pub(super) fn in_feet(text: &str) -> bool {
    let text = text.to_uppercase();
    text.contains("FOOT") || text.contains("FEET")
}

/// With no system stated, a site is taken to be in degrees if it fits on the globe and is ten
/// times as high as it is wide.
pub(super) fn guess([low, high]: [Point; 2], heights: impl Iterator<Item = f64>) -> System {
    let (least, most) = heights.fold((f64::MAX, f64::MIN), |(a, b), z| (a.min(z), b.max(z)));
    let width = (high[0] - low[0]).max(high[1] - low[1]);
    let on_globe = low[0].abs() <= 360.0 && low[1].abs() <= 180.0 && width > 0.0 && width < 10.0;
    if on_globe && most - least > 10.0 * width { System::Degrees } else { System::Lengths }
}

/// Refuses a raster whose coordinates are not true lengths in the unit of its heights.
pub(super) fn check(
    path: &Path,
    system: Option<System>,
    [low, high]: [Point; 2],
    heights: impl Iterator<Item = f64>,
) -> Result<()> {
    let centre = [0, 1].map(|k| low[k].midpoint(high[k]));
    let message = match system.unwrap_or_else(|| guess([low, high], heights)) {
        System::Lengths => return Ok(()),
        System::Degrees if system.is_none() => format!(
            "its coordinates look like degrees, and must be lengths; {}",
            reproject(path, "-s_srs EPSG:4326 ", centre)
        ),
        System::Degrees => {
            format!(
                "its coordinates are in degrees, and must be lengths; {}",
                reproject(path, "", centre)
            )
        }
        System::WebMercator => {
            let [x, y] = centre.map(|length| length / 6_378_137.0);
            let advice = reproject(path, "", [x, y.sinh().atan()].map(f64::to_degrees));
            format!(
                "it is in Web Mercator, which stretches lengths {:.2} times there; {advice}",
                y.cosh()
            )
        }
        System::MixedUnits => {
            "its heights and its coordinates are in different units (feet and metres); \
             convert one to the other with `gdalwarp -t_srs`"
                .into()
        }
    };
    Err(Error::invalid(path, message))
}

/// The command that takes a raster to the UTM zone of this longitude and latitude.
fn reproject(path: &Path, source: &str, [longitude, latitude]: Point) -> String {
    let zone = ((longitude + 180.0).rem_euclid(360.0) / 6.0) as u32 + 1;
    let code = if latitude < 0.0 { 32700 } else { 32600 } + zone;
    let file = path.display().to_string().replace('\'', r"'\''");
    format!(
        "reproject it with `gdalwarp {source}-t_srs EPSG:{code} -r bilinear -dstnodata -9999 '{file}' utm.tif`"
    )
}
