//! From one coordinate system to a site's, with no grids of corrections.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::datum::Datum;
use super::projection::globe;
use super::system::{Kind, System};
use super::unit::Unit;

/// The way from one system to a map.
pub struct Reprojection {
    /// The map that points come from, unless they are in degrees.
    from: Option<Proj>,
    to: Proj,
    globe: Proj,
    /// The two datums, if a shift lies between them.
    datums: Option<[Proj; 2]>,
    /// The longitudes of the two prime meridians, in radians.
    meridians: [f64; 2],
    /// The metres in a unit of the coordinates that come in, and of their heights.
    plan: f64,
    height: f64,
    /// The metres in the site's unit.
    unit: f64,
    /// What it does, in words.
    pub account: String,
    /// What it cannot account for.
    pub doubt: Option<String>,
}

impl Reprojection {
    /// `None` unless both systems say where on Earth they lie. `unit` is the site's.
    pub fn new(from: &System, to: &System, unit: Unit) -> Option<Self> {
        let source = match from.kind {
            Kind::Degrees => None,
            _ => Some(from.projection.as_ref()?.map()?),
        };
        let plan = from.plan.as_ref().map_or(1.0, |plan| plan.unit.metres());
        let [old, new] =
            [from, to].map(|system| system.name.as_deref().unwrap_or("an unnamed system"));
        let mut way = Self {
            from: source,
            to: to.projection.as_ref()?.map()?,
            globe: globe()?,
            datums: None,
            meridians: [from, to].map(|system| {
                system.datum.as_ref().map_or(0.0, |datum| datum.meridian.to_radians())
            }),
            plan,
            height: from.height.as_ref().map_or(plan, |height| height.unit.metres()),
            unit: unit.metres(),
            account: format!("reprojected from {old} to {new}"),
            doubt: None,
        };
        match (&from.datum, &to.datum) {
            (Some(from), Some(to)) if from.is(to) == Some(true) => {}
            (Some(from), Some(to)) => way.change_datum([from, to]),
            _ => {
                way.doubt =
                    Some(warning("its datum or the site's is not stated", "hundreds of metres"))
            }
        }
        Some(way)
    }

    fn change_datum(&mut self, datums: [&Datum; 2]) {
        let [old, new] = datums.map(|datum| &datum.identity.name);
        let differ = |how: &str| format!("its datum is {old} and the site's is {new}, and {how}");
        let [Some(first), Some(second)] = datums.map(shift) else {
            self.doubt =
                Some(warning(&differ("no shift between them is known"), "tens of metres or more"));
            return;
        };
        let shifts = [first, second];
        if shifts.iter().flatten().all(|&term| term == 0.0) {
            // WGS 84 is itself defined only to a metre or two, and mapping programs do the same.
            match datums.iter().any(|datum| datum.is_wgs84()) {
                true => {
                    self.account += &format!(", taking {old} for {new}, which is good to 1 or 2 m")
                }
                false => self.doubt = Some(warning(&differ("they were taken as one"), "up to 2 m")),
            }
            return;
        }
        let [from, to] = [0, 1].map(|k| {
            let [axis, inverse] = datums[k].ellipsoid?;
            let terms = Vec::from_iter(shifts[k].iter().map(f64::to_string)).join(",");
            Proj::from_proj_string(&format!(
                "+proj=longlat +a={axis} +rf={inverse} +towgs84={terms}"
            ))
            .ok()
        });
        self.datums = from.zip(to).map(Into::into);
        self.doubt = Some(match self.datums {
            Some(_) => warning(&differ("only their mean shift was applied"), "a few metres"),
            None => warning(&differ("their shift cannot be applied"), "tens of metres or more"),
        });
    }

    /// A point in the site's system and unit.
    pub fn apply(&self, [x, y, z]: [f64; 3]) -> Option<[f64; 3]> {
        let (mut longitude, mut latitude) = match &self.from {
            Some(map) => transform_xy(map, &self.globe, x * self.plan, y * self.plan).ok()?,
            None if x.abs() <= 360.0 && y.abs() <= 90.0 => (x.to_radians(), y.to_radians()),
            None => return None,
        };
        longitude += self.meridians[0];
        if let Some([from, to]) = &self.datums {
            (longitude, latitude) = transform_xy(from, to, longitude, latitude).ok()?;
        }
        longitude -= self.meridians[1];
        let (east, north) = transform_xy(&self.globe, &self.to, longitude, latitude).ok()?;
        let point = [east, north, z * self.height].map(|metres| metres / self.unit);
        (point[0].abs() < 1e30 && point[1].abs() < 1e30).then_some(point)
    }
}

/// A datum's shift to WGS 84. The modern datums, which have its ellipsoid and no shift in EPSG's table,
/// lie within about two metres of it.
fn shift(datum: &Datum) -> Option<Vec<f64>> {
    let is_modern =
        datum.is_listed() && datum.ellipsoid.is_some_and(|[axis, _]| axis == 6_378_137.0);
    datum.shift.clone().or(is_modern.then(|| vec![0.0; 3]))
}

fn warning(cause: &str, error: &str) -> String {
    format!(
        "{cause}, so the outlines may lie {error} from their true place; check them on the plan, or \
         save them in the site's system"
    )
}
