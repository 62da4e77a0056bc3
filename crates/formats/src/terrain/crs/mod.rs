//! Coordinate systems: their units, and how they stretch the ground.

mod esri;
mod geokeys;
mod projection;
mod system;
mod text;
mod unit;
mod wkt;

pub(super) use self::geokeys::GeoKeys;
pub(super) use self::system::{Kind, System};
pub(super) use self::unit::{Declared, Unit};
