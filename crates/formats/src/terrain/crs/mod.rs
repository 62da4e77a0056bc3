//! Coordinate systems: their units, and how they stretch the ground.

mod datum;
mod esri;
mod geokeys;
mod projection;
mod reprojection;
mod system;
mod text;
mod unit;
mod wkt;

pub(super) use self::geokeys::GeoKeys;
pub(super) use self::reprojection::Reprojection;
pub(super) use self::system::{Kind, System};
pub(super) use self::unit::{Declared, Unit};
