//! The keys in which GeoTIFF and LAS files describe a coordinate system.

use super::datum::Identity;
use super::projection::{Parameters, Projection};
use super::system::{Kind, System};
use super::unit::Unit;
use super::wkt;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const CITATION: u16 = 1026;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const SEMI_MAJOR_AXIS: u16 = 2057;
const INVERSE_FLATTENING: u16 = 2059;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_CITATION: u16 = 4097;
const VERTICAL_UNIT: u16 = 4099;
const USER_DEFINED: u16 = 32767;
/// The tags that hold the keys' numbers and their text.
const IN_DOUBLES: u16 = 34736;
const IN_TEXT: u16 = 34737;

/// The keys that may give each parameter of a projection.
const PARAMETERS: [(&str, &[u16]); 9] = [
    ("lat_1", &[3078]),
    ("lat_2", &[3079]),
    ("lon_0", &[3080, 3084, 3088, 3095]),
    ("lat_0", &[3081, 3085, 3089]),
    ("x_0", &[3082, 3086, 3090]),
    ("y_0", &[3083, 3087, 3091]),
    ("k", &[3092, 3093]),
    ("alpha", &[3094]),
    ("gamma", &[3096]),
];

/// A directory of keys, and the values that it points to.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct GeoKeys {
    /// A header and then the keys, of four numbers each.
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    pub text: Vec<u8>,
}

impl GeoKeys {
    fn entries(&self) -> &[[u16; 4]] {
        self.directory.as_chunks().0.get(1..).unwrap_or_default()
    }

    /// The count and the value or index of a key that is kept in this tag.
    fn entry(&self, key: u16, tag: u16) -> Option<[usize; 2]> {
        let entry = self.entries().iter().find(|entry| entry[..2] == [key, tag])?;
        Some([entry[2].into(), entry[3].into()])
    }

    fn short(&self, key: u16) -> Option<u16> {
        self.entry(key, 0).map(|[_, value]| value as u16).filter(|&value| value != 0)
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.short(key).filter(|&code| code != USER_DEFINED)
    }

    fn double(&self, key: u16) -> Option<f64> {
        self.doubles.get(self.entry(key, IN_DOUBLES)?[1]).copied()
    }

    fn citation(&self, key: u16) -> Option<String> {
        let [count, start] = self.entry(key, IN_TEXT)?;
        let bytes = self.text.get(start..self.text.len().min(start + count))?;
        Some(String::from_utf8_lossy(bytes).trim_end_matches(['|', '\0']).into())
    }

    /// Whether the georeferencing gives the centre of a cell, and not its corner.
    pub fn pixel_is_point(&self) -> bool {
        self.short(RASTER_TYPE) == Some(2)
    }

    pub fn has_vertical(&self) -> bool {
        self.entries().iter().any(|entry| (VERTICAL_SYSTEM..=VERTICAL_UNIT).contains(&entry[0]))
    }

    /// Whether they follow GeoTIFF 1.1 or later.
    pub fn is_recent(&self) -> bool {
        self.directory.get(2).is_some_and(|&minor| minor > 0)
    }

    /// Leaves out the vertical system, and the name of the compound that it was part of.
    pub fn flatten(&mut self) {
        if self.has_vertical() {
            let flat = |entry: &&[u16; 4]| entry[0] < VERTICAL_SYSTEM && entry[0] != CITATION;
            let kept: Vec<[u16; 4]> = self.entries().iter().filter(flat).copied().collect();
            self.directory.splice(3.., [kept.len() as u16].into_iter().chain(kept.concat()));
        }
    }

    /// The system that they describe. A key for a unit overrules the unit of an EPSG code.
    pub fn system(&self) -> Option<System> {
        const SOURCE: &str = "the GeoKeys";
        let cited = [PROJECTED_CITATION, CITATION].map(|key| self.citation(key));
        let described = cited.iter().flatten().find_map(|citation| {
            wkt::parse(citation.split_once("ESRI PE String = ")?.1.split('|').next()?, SOURCE)
        });
        let (model, projected) = (self.short(MODEL_TYPE), self.short(PROJECTED_SYSTEM));
        let keyed = (self.code(LINEAR_UNIT).and_then(Unit::coded))
            .or_else(|| Unit::of(self.double(LINEAR_UNIT_SIZE)?));
        let on_globe = model == Some(2)
            || (model.or(projected).is_none()
                && keyed.is_none()
                && self.short(GEOGRAPHIC_SYSTEM).is_some());
        let mut system = match (self.code(PROJECTED_SYSTEM), described) {
            _ if on_globe => System { kind: Kind::Degrees, ..System::default() },
            _ if model == Some(3) => System { kind: Kind::Geocentric, ..System::default() },
            (Some(code), _) => wkt::coded(code),
            (None, Some(described)) => described,
            (None, None) => {
                let projection = self.projection(keyed.unwrap_or(Unit::METRE));
                let titled =
                    || cited.iter().flatten().find_map(|title| Projection::by_title(title));
                let mut system =
                    System { projection: projection.or_else(titled), ..System::default() };
                cited.iter().flatten().take(1).for_each(|name| system.set_name(name));
                system
            }
        };
        if system.kind == Kind::Unknown
            && (model == Some(1) || projected.is_some() || keyed.is_some())
        {
            system.kind = Kind::Plane;
        }
        if let Some(unit) = keyed.filter(|_| system.kind == Kind::Plane)
            && system.plan.as_ref().is_none_or(|coded| coded.unit != unit)
        {
            // The text of the code would give results its own unit.
            (system.texts, system.code) = (None, None);
            system.plan = Some(unit.declared_by(SOURCE));
        }
        let listed = || wkt::coded(self.code(GEOGRAPHIC_SYSTEM)?).datum;
        system.datum = system.datum.or_else(listed);
        self.code(VERTICAL_SYSTEM).into_iter().for_each(|code| system.set_vertical(code));
        // A compound system is cited as the names of its two parts.
        let compound = cited.iter().flatten().find_map(|title| Some(title.split_once(" + ")?.1));
        let vertical = self.citation(VERTICAL_CITATION);
        if let Some(name) = compound.or(vertical.as_deref()).filter(|_| self.has_vertical())
            && system.level != Some(Identity::ellipsoidal())
        {
            let level = Identity::of_level(&[name], self.code(VERTICAL_SYSTEM));
            system.level = Some(level).filter(Identity::is_known);
        }
        let keyed = self.code(VERTICAL_UNIT).and_then(Unit::coded);
        system.height = keyed.map(|unit| unit.declared_by(SOURCE)).or(system.height);
        (system != System::default()).then_some(system)
    }

    /// A projection that the file defines for itself.
    fn projection(&self, unit: Unit) -> Option<Projection> {
        let name = match (self.code(METHOD), self.code(PROJECTION)) {
            (None, Some(code @ 16001..=16060)) => {
                return Projection::utm((code - 16000).into(), [0.0; 2]);
            }
            (None, Some(code @ 16101..=16160)) => {
                return Projection::utm(-f64::from(code - 16100), [0.0; 2]);
            }
            // No projection, or a zone of the State Plane systems.
            (None, None | Some(10101..=15399)) => return None,
            (Some(1), _) => "transverse mercator",
            (Some(3), _) => "hotine",
            (Some(9815), _) => "hotine variant b",
            (Some(7), _) => "mercator",
            (Some(8 | 9), _) => "lambert",
            (Some(10), _) => "lambert azimuthal",
            (Some(11), _) => "albers",
            (Some(12), _) => "azimuthal equidistant",
            (Some(13), _) => "equidistant conic",
            (Some(14), _) => "stereographic",
            (Some(15), _) => "polar",
            (Some(16), _) => "oblique stereographic",
            (Some(17), _) => "equirectangular",
            (Some(18), _) => "cassini",
            (Some(20), _) => "miller",
            (Some(21), _) => "orthographic",
            (Some(22), _) => "polyconic",
            (Some(23), _) => "robinson",
            (Some(24), _) => "sinusoidal",
            (Some(26), _) => "new zealand map grid",
            (Some(27), _) => "transverse mercator south",
            (Some(28), _) => "cylindrical equal area",
            _ => "unknown",
        };
        let given: Parameters = (PARAMETERS.iter())
            .filter_map(|&(name, keys)| {
                let value = keys.iter().find_map(|&key| self.double(key))?;
                Some((
                    name,
                    if matches!(name, "x_0" | "y_0") { value * unit.metres() } else { value },
                ))
            })
            .collect();
        let ellipsoid = self.double(SEMI_MAJOR_AXIS).zip(self.double(INVERSE_FLATTENING));
        Projection::new(name, given, ellipsoid.map(Into::into))
    }
}
