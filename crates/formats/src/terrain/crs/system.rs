//! What a file says of its coordinates.

use super::projection::Projection;
use super::unit::{Declared, Unit};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Kind {
    /// Lengths on a map or a site's own grid.
    Plane,
    /// Longitude and latitude.
    Degrees,
    /// X, Y and Z from the centre of the Earth.
    Geocentric,
    #[default]
    Unknown,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct System {
    pub name: Option<String>,
    pub kind: Kind,
    /// The unit of x and y.
    pub plan: Option<Declared>,
    /// The unit of z.
    pub height: Option<Declared>,
    /// Whether z is said to be a depth.
    pub downward: bool,
    /// The EPSG code of the vertical system.
    pub vertical_code: Option<u16>,
    /// `None` for a site's own grid, and for one that is known to be true to the ground.
    pub projection: Option<Projection>,
    /// The system as a `.prj` file has it, and the same without its vertical part.
    pub texts: Option<[String; 2]>,
    /// What could not be understood.
    pub doubt: Option<String>,
}

/// EPSG's vertical systems that are not in metres, by the code of their unit.
const NOT_METRES: [(u16, &[u16]); 3] = [
    (9002, &[5614, 6130, 6131, 6132, 8050, 8051, 8228, 8897]),
    (9003, &[5702, 6358, 6359, 6360, 8052, 8053]),
    (9095, &[5754]),
];
/// EPSG's systems of depths.
const DEPTHS: [u16; 29] = [
    5336, 5612, 5614, 5706, 5715, 5734, 5739, 5789, 5831, 5861, 5862, 5863, 5864, 5865, 5866, 5867,
    5873, 6357, 6358, 6359, 7976, 8051, 8053, 8358, 8378, 8897, 9287, 9288, 9672,
];

impl System {
    /// Takes the unit of heights from the code of a vertical system.
    pub fn set_vertical(&mut self, code: u16) {
        // The first GeoTIFF standard had codes for ellipsoids and datums, which have no unit.
        if code < 1024 || (5001..=5192).contains(&code) || code >= 32767 {
            return;
        }
        let other = NOT_METRES.iter().find(|(_, codes)| codes.contains(&code));
        let unit = other.and_then(|(unit, _)| Unit::coded(*unit)).unwrap_or(Unit::METRE);
        self.height = Some(unit.declared_by(format!("EPSG:{code}")));
        self.downward = DEPTHS.contains(&code);
        self.vertical_code = Some(code);
    }

    /// Sets the units of a drawing, which hold whatever those of its map are.
    pub fn set_units(&mut self, plan: Declared, height: Declared) {
        let differs =
            |own: &Option<Declared>| own.as_ref().is_some_and(|own| !own.unit.is_like(plan.unit));
        if differs(&self.plan) || differs(&self.height) {
            self.texts = None;
        }
        (self.plan, self.height) = (Some(plan), Some(height));
    }

    /// Sets the name, safe to print.
    pub fn set_name(&mut self, name: &str) {
        let name: String = name.trim().chars().filter(|c| !c.is_control()).take(120).collect();
        self.name = Some(name).filter(|name| !name.is_empty());
    }
}
