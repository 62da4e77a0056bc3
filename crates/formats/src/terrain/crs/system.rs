//! What a file says of its coordinates.

use sandflux_mesh::Point;

use super::datum::{Datum, Identity};
use super::projection::Projection;
use super::unit::{Declared, Unit, letters};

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
    /// The EPSG code of the system in plan.
    pub code: Option<u16>,
    /// The EPSG code of the vertical system.
    pub vertical_code: Option<u16>,
    /// The datum in plan.
    pub datum: Option<Datum>,
    /// The datum of heights.
    pub level: Option<Identity>,
    /// `None` for a site's own grid, and for one that is known to be true to the ground.
    pub projection: Option<Projection>,
    /// The system as a `.prj` file has it, and the same without its vertical part.
    pub texts: Option<[String; 2]>,
    /// What could not be understood.
    pub doubt: Option<String>,
    /// The warnings where a file says two things of the unit in plan, and of that of heights.
    pub conflicts: [Option<String>; 2],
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
        if !(1024..32767).contains(&code) {
            return;
        }
        // Since then, ellipsoidal heights have the code of a geographic system in three dimensions.
        self.level = Some(match (5001..=5033).contains(&code) || (4326..=4999).contains(&code) {
            true => Identity::ellipsoidal(),
            false => Identity::of_level(&[], Some(code)),
        });
        if (5001..=5192).contains(&code) {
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
        self.code = self.code.filter(|_| !differs(&self.plan));
        if differs(&self.plan) || differs(&self.height) {
            self.texts = None;
        }
        self.conflicts = [None, None];
        (self.plan, self.height) = (Some(plan), Some(height));
    }

    /// Notes that the unit in plan (0) or of heights (1) is one of two, and that the first is used.
    pub fn note_conflict(&mut self, axis: usize, cause: &str, [used, other]: [Unit; 2]) {
        let remedy = match (axis, &self.plan) {
            (0, _) => "`unit` settles it".into(),
            (_, plan) => {
                let metres = plan.as_ref().map_or(used, |plan| plan.unit).metres();
                let [keep, change] =
                    [used, other].map(|unit| (unit.metres() / metres * 1e7).round() / 1e7);
                format!(
                    "`height_scale: {keep}` confirms that, and `height_scale: {change}` takes the {}",
                    other.name()
                )
            }
        };
        self.conflicts[axis] = Some(format!("{cause}; the {} was used; {remedy}", used.name()));
    }

    /// This system from a text, with the units that only the GeoKeys give.
    pub fn completed_by(mut self, keyed: Self) -> Self {
        if self.kind == Kind::Unknown && keyed.plan.is_some() {
            return Self { height: self.height.or(keyed.height), ..keyed };
        }
        let implied = self.height.clone().or(self.plan.clone());
        self.vertical_code = self.vertical_code.or(keyed.vertical_code);
        self.level = self.level.or(keyed.level.clone());
        self.downward |= keyed.downward;
        for (axis, own, other) in [(0, self.plan.clone(), &keyed.plan), (1, implied, &keyed.height)]
        {
            let Some((own, other)) =
                own.zip(other.clone()).filter(|(a, b)| !a.unit.is_like(b.unit))
            else {
                continue;
            };
            let (what, source) = (["coordinates", "heights"][axis], &own.source);
            let cause = format!("{source} and the GeoKeys disagree on the unit of the {what}");
            match axis == 1 && self.height.is_none() {
                true => self.note_conflict(
                    axis,
                    &format!("{cause}, which only the keys give"),
                    [other.unit, own.unit],
                ),
                false => self.note_conflict(axis, &cause, [own.unit, other.unit]),
            }
        }
        Self { plan: self.plan.or(keyed.plan), height: self.height.or(keyed.height), ..self }
    }

    /// Whether it says where on Earth, or on which site's grid, the coordinates lie.
    pub fn is_stated(&self) -> bool {
        self.name.is_some() || self.code.is_some() || self.projection.is_some()
    }

    /// Whether two systems put a place, in metres, at one spot and one level. Fails with how each
    /// has it.
    pub fn agrees(&self, other: &Self, place: Point) -> Result<(), [String; 2]> {
        self.agrees_in_plan(other, place)?;
        self.agrees_in_height(other)
    }

    /// Whether they put it at one spot.
    pub fn agrees_in_plan(&self, other: &Self, place: Point) -> Result<(), [String; 2]> {
        self.has_the_map_of(other, place)?;
        let is_same_code = self.code.is_some() && self.code == other.code;
        match self.datum.as_ref().zip(other.datum.as_ref()).filter(|_| !is_same_code) {
            Some((own, theirs)) if own.is(theirs) == Some(false) => {
                Err([own, theirs].map(|datum| format!("datum is {}", datum.identity.name)))
            }
            _ => Ok(()),
        }
    }

    /// Whether they count heights from one level.
    pub fn agrees_in_height(&self, other: &Self) -> Result<(), [String; 2]> {
        match self.level.as_ref().zip(other.level.as_ref()) {
            Some((own, theirs)) if own.is(theirs) == Some(false) => {
                Err([own, theirs].map(|level| format!("vertical system is {}", level.name)))
            }
            _ => Ok(()),
        }
    }

    /// Whether they give it one longitude and latitude, each on its own datum. Codes and names count
    /// only where a projection is not known.
    pub fn has_the_map_of(&self, other: &Self, place: Point) -> Result<(), [String; 2]> {
        let both = [self, other];
        let angles = || both.map(|system| Some(system.projection.as_ref()?.at(place)?.0));
        let codes = self.code.zip(other.code);
        let same = codes.is_some_and(|(a, b)| a == b)
            || match (angles(), both.map(|system| system.name.as_deref().map(letters))) {
                ([Some(a), Some(b)], _) => (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-6,
                _ if codes.is_some() => false,
                (_, [Some(a), Some(b)]) => a.contains(&b) || b.contains(&a),
                _ => true,
            };
        let name =
            |system: &Self| format!("system is {}", system.name.as_deref().unwrap_or("unnamed"));
        if same { Ok(()) } else { Err(both.map(name)) }
    }

    /// Sets the name, safe to print.
    pub fn set_name(&mut self, name: &str) {
        let name: String = name.trim().chars().filter(|c| !c.is_control()).take(120).collect();
        self.name = Some(name).filter(|name| !name.is_empty());
    }
}
