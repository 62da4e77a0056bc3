//! Map projections, and how much they stretch the ground at a place.

use std::collections::BTreeMap;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use sandflux_mesh::Point;

use super::unit::letters;

/// The semi-major axis of WGS 84, and its flattening's inverse.
const WGS84: [f64; 2] = [6_378_137.0, 298.257_223_563];

/// How the names of each method start, in WKT 1 and 2, ESRI's files and GeoTIFF, and PROJ's name.
const METHODS: [(&[&str], &str); 23] = [
    (&["transversemercatorsouth"], "tmerc +axis=wsu"),
    (&["transverse", "gausskruger"], "tmerc"),
    (&["popularvisuali", "mercatorauxiliary", "pseudomercator"], "webmerc"),
    (&["mercator"], "merc"),
    (&["lambertazimuthal"], "laea"),
    (&["lambertcylindrical", "cylindricalequalarea", "behrmann"], "cea"),
    (&["lambert"], "lcc"),
    (&["albers"], "aea"),
    (&["polar", "stereographicnorth", "stereographicsouth"], "polar"),
    (&["obliquestereographic", "doublestereographic"], "sterea"),
    (&["stereographic"], "stere"),
    (&["hotine", "rectifiedskew", "obliquemercator"], "omerc"),
    (&["cassini"], "cass"),
    (&["equirectangular", "equidistantcylindrical", "platecarree"], "eqc"),
    (&["equidistantconic"], "eqdc"),
    (&["azimuthalequidistant"], "aeqd"),
    (&["sinusoidal"], "sinu"),
    (&["mollweide"], "moll"),
    (&["robinson"], "robin"),
    (&["miller"], "mill"),
    (&["equalearth"], "eqearth"),
    (&["polyconic", "americanpolyconic"], "poly"),
    (&["orthographic"], "ortho"),
];
/// Methods that serve one country each, and are true there to a few parts in ten thousand.
const NATIONAL: [&str; 4] = ["krovak", "newzealandmapgrid", "laborde", "tunisiamining"];

/// A projection in PROJ's terms, with coordinates in metres.
#[derive(Debug, Clone, PartialEq)]
pub struct Projection(String);

/// Angles in degrees and lengths in metres, by PROJ's names.
pub(super) type Parameters = BTreeMap<&'static str, f64>;

impl Projection {
    /// A method by its name, on an ellipsoid with this axis and inverse flattening.
    pub(super) fn new(
        name: &str,
        mut given: Parameters,
        ellipsoid: Option<[f64; 2]>,
    ) -> Option<Self> {
        let name = letters(name);
        if NATIONAL.iter().any(|start| name.starts_with(start)) {
            return None;
        }
        let known = METHODS.iter().find(|(starts, _)| starts.iter().any(|s| name.starts_with(s)));
        let mut method = known.map_or("unknown", |(_, method)| method);
        let [axis, mut inverse] = ellipsoid.unwrap_or(WGS84);
        let (origin, parallel) = (given.get("lat_0").copied(), given.get("lat_1").copied());
        match method {
            "webmerc" => (method, inverse) = ("merc", 0.0),
            "merc" | "cea" | "eqc" => given.extend(parallel.map(|lat| ("lat_ts", lat))),
            "lcc" | "aea" | "eqdc" => {
                let first = parallel.or(origin).unwrap_or(0.0);
                given.insert("lat_1", first);
                given.entry("lat_2").or_insert(first);
                given.entry("lat_0").or_insert(0.0);
            }
            "polar" => {
                let true_at = parallel.or(origin).unwrap_or(90.0);
                given.extend([("lat_ts", true_at), ("lat_0", 90f64.copysign(true_at))]);
                method = "stere";
            }
            "omerc" if given.get("alpha") == Some(&90.0) => method = "somerc",
            "omerc" => {
                given.insert("lonc", given.get("lon_0").copied().unwrap_or(0.0));
                if !name.ends_with("center") && !name.ends_with("variantb") {
                    method = "omerc +no_uoff";
                }
            }
            _ => {}
        }
        let shape = match inverse > 0.0 {
            true => format!("+a={axis} +rf={inverse}"),
            false => format!("+a={axis} +b={axis}"),
        };
        let terms: Vec<String> =
            given.iter().map(|(key, value)| format!("+{key}={value}")).collect();
        Some(Self(format!("+proj={method} {shape} {}", terms.join(" "))))
    }

    /// Web Mercator, which some programs give by its title alone.
    pub(super) fn by_title(title: &str) -> Option<Self> {
        let title = letters(title);
        let web = title.contains("pseudomercator") || title.contains("webmercator");
        Self::new("pseudo mercator", Parameters::new(), None).filter(|_| web)
    }

    /// A zone of UTM; southern zones are negative.
    pub(super) fn utm(zone: f64, shift: Point) -> Option<Self> {
        let north = if zone < 0.0 { 1e7 } else { 0.0 };
        let centre = ("lon_0", 6.0 * zone.abs() - 183.0);
        let given = [centre, ("k", 0.9996), ("x_0", 5e5 + shift[0]), ("y_0", north + shift[1])];
        Self::new("transverse mercator", given.into(), None)
    }

    /// From a PROJ string, less its unit and its datum, which change no stretch.
    pub(super) fn of_terms(text: &str) -> Self {
        let dropped =
            ["+units", "+to_meter", "+datum", "+nadgrids", "+towgs84", "+geoidgrids", "+pm="];
        let kept = |term: &&str| !dropped.iter().any(|key| term.starts_with(key));
        Self(text.split_whitespace().filter(kept).collect::<Vec<_>>().join(" "))
    }

    pub(super) fn map(&self) -> Option<Proj> {
        Proj::from_proj_string(&self.0).ok()
    }

    /// The longitude and latitude of a place, in degrees, and the scale there in the direction
    /// where it is farthest from 1: an axis of Tissot's indicatrix, by finite differences.
    pub fn at(&self, place: Point) -> Option<(Point, f64)> {
        const STEP: f64 = 100.0;
        let (map, globe) = (self.map()?, globe()?);
        let e2 = (2.0 - 1.0 / WGS84[1]) / WGS84[1];
        let on_globe = |[east, north]: Point| {
            let (lon, lat) = transform_xy(&map, &globe, place[0] + east, place[1] + north).ok()?;
            let normal = WGS84[0] / (1.0 - e2 * lat.sin().powi(2)).sqrt();
            let from_axis = normal * lat.cos();
            let space =
                [from_axis * lon.cos(), from_axis * lon.sin(), normal * (1.0 - e2) * lat.sin()];
            Some(([lon, lat].map(f64::to_degrees), space))
        };
        let (angles, centre) = on_globe([0.0; 2])?;
        let ends = [on_globe([STEP, 0.0])?.1, on_globe([0.0, STEP])?.1];
        let [u, v] = ends.map(|end| [0, 1, 2].map(|k| (end[k] - centre[k]) / STEP));
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        // The eigenvalues of the metric are the squares of lengths on the ground.
        let mean = dot(u, u).midpoint(dot(v, v));
        let spread = ((dot(u, u) - dot(v, v)) / 2.0).hypot(dot(u, v));
        let [least, most] = [mean + spread, mean - spread].map(|square| square.sqrt().recip());
        // On an equal-area map the two are as far from 1, and the greater is given.
        let scale = if least * most < 1.0 - 1e-4 { least } else { most };
        scale.is_normal().then_some((angles, scale))
    }
}

/// Longitude and latitude on no datum, so that none is shifted on the way to a map or from it.
pub(super) fn globe() -> Option<Proj> {
    Proj::from_proj_string("+proj=longlat +ellps=WGS84").ok()
}

/// PROJ's name for a parameter of WKT 1 or 2.
pub(super) fn parameter(name: &str) -> Option<&'static str> {
    let name = letters(name);
    let starts = [
        ("falseeasting", "x_0"),
        ("easting", "x_0"),
        ("falsenorthing", "y_0"),
        ("northing", "y_0"),
        ("scalefactor", "k"),
        ("standardparallel2", "lat_2"),
        ("latitudeof2nd", "lat_2"),
        ("standardparallel", "lat_1"),
        ("latitudeof1st", "lat_1"),
        ("latitudeofstandard", "lat_1"),
        ("latitudeof", "lat_0"),
        ("centralmeridian", "lon_0"),
        ("longitudeof", "lon_0"),
        ("azimuth", "alpha"),
        ("rectifiedgridangle", "gamma"),
        ("anglefromrectified", "gamma"),
        ("xyplanerotation", "gamma"),
    ];
    starts.iter().find(|(start, _)| name.starts_with(start)).map(|(_, key)| *key)
}
