//! Datums, in plan and of heights, compared by what they are and not by how they are spelt.

/// Vertical systems that files often give by their code alone. Those of one datum differ in their
/// unit or their direction.
const LEVELS: [(&str, &[u16]); 16] = [
    ("NAVD88", &[5103, 5703, 6357, 6358, 6360, 8228]),
    ("NGVD29", &[5102, 5702, 6359, 7968]),
    ("DHHN92", &[5783]),
    ("DHHN2016", &[7837]),
    ("ODN", &[5101, 5701]),
    ("AHD", &[5711]),
    ("NAP", &[5709]),
    ("NGF-IGN69", &[5720]),
    ("CGVD28", &[5713]),
    ("CGVD2013", &[6647]),
    ("NZVD2016", &[7839]),
    ("EGM96", &[5773]),
    ("EGM2008", &[3855]),
    ("EVRF2007", &[5621]),
    ("MSL", &[5714, 5715, 8050, 8051, 8052, 8053]),
    ("Poolbeg", &[5754, 7962]),
];
const ELLIPSOIDAL: &str = "ellipsoidal";

/// What a datum is known by.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Identity {
    /// What messages call it.
    pub name: String,
    /// Each of its names, reduced to what EPSG's spelling and ESRI's have in common.
    keys: Vec<String>,
    code: Option<u16>,
}

impl Identity {
    /// From the names of a system and of its datum, and the system's code.
    pub(super) fn new(names: &[&str], code: Option<u16>) -> Self {
        let is_known = |key: &String| {
            !key.is_empty()
                && !["unknown", "unnamed", "notspecified", "user"]
                    .iter()
                    .any(|word| key.contains(word))
        };
        let first = names.first().copied().unwrap_or_default().trim().trim_start_matches("GCS_");
        Self {
            name: first
                .chars()
                .filter(|c| !c.is_control())
                .take(120)
                .collect::<String>()
                .replace('_', " "),
            keys: names.iter().map(|name| key(name)).filter(is_known).collect(),
            code,
        }
    }

    /// A vertical system, from any names and any code.
    pub(super) fn of_level(names: &[&str], code: Option<u16>) -> Self {
        let listed =
            LEVELS.iter().find(|(_, codes)| code.is_some_and(|code| codes.contains(&code)));
        let mut identity =
            Self::new(&[listed.map(|level| level.0).as_slice(), names].concat(), code);
        if let Some(code) = code.filter(|_| identity.name.is_empty()) {
            identity.name = format!("EPSG:{code}");
        }
        identity
    }

    /// Heights over the ellipsoid.
    pub(super) fn ellipsoidal() -> Self {
        Self::new(&[ELLIPSOIDAL], None)
    }

    pub(super) fn is_known(&self) -> bool {
        self.code.is_some() || !self.keys.is_empty()
    }

    /// Whether two are the same datum, if that can be told.
    pub fn is(&self, other: &Self) -> Option<bool> {
        let coded = self.code.zip(other.code).map(|(a, b)| a == b);
        let is_shared = self.keys.iter().any(|key| other.keys.contains(key));
        let named = (!self.keys.is_empty() && !other.keys.is_empty()).then_some(is_shared);
        let is_ellipsoidal =
            [self, other].map(|level| level.keys.iter().any(|key| key == ELLIPSOIDAL));
        match (coded, named) {
            (None, None) => (is_ellipsoidal[0] != is_ellipsoidal[1]).then_some(false),
            _ => Some(coded == Some(true) || named == Some(true)),
        }
    }
}

/// A name without its fillers and units, and with years in two digits: both `D_North_American_1983`
/// and `NAD83` give `nad83`.
fn key(name: &str) -> String {
    const FILLERS: [&str; 17] = [
        "d", "gcs", "datum", "ensemble", "of", "height", "depth", "geoid", "m", "meters", "metres",
        "ft", "ftus", "us", "feet", "foot", "v1",
    ];
    let name = name.to_lowercase();
    if name.contains("ellipsoid") && !name.contains("based") {
        return ELLIPSOIDAL.into();
    }
    // What follows names the geoid model that realizes the datum, as in "NAVD88 - Geoid18".
    let name = name.split(" - ").next().unwrap_or_default();
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '+');
    let words = words.filter(|word| !FILLERS.contains(word) && !word.starts_with("geoid"));
    let short = |word: &str| {
        word.strip_prefix("19").filter(|year| year.len() == 2).unwrap_or(word).to_owned()
    };
    words
        .map(short)
        .collect::<String>()
        .replace("northamericanvertical", "navd")
        .replace("northamerican", "nad")
}

/// A horizontal datum.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Datum {
    pub identity: Identity,
    /// The semi-major axis, and the inverse of the flattening.
    pub ellipsoid: Option<[f64; 2]>,
    /// The longitude of its prime meridian, in degrees.
    pub meridian: f64,
    /// Helmert's three or seven parameters, from it to WGS 84.
    pub shift: Option<Vec<f64>>,
}

impl Datum {
    /// Whether two are the same, if that can be told.
    pub fn is(&self, other: &Self) -> Option<bool> {
        let axes = self.ellipsoid.zip(other.ellipsoid);
        let differs = axes.is_some_and(|(a, b)| (a[0] - b[0]).abs() > 0.5);
        // A name that EPSG does not have may be another for the same datum.
        let are_listed = self.is_listed() && other.is_listed();
        if differs {
            Some(false)
        } else {
            self.identity.is(&other.identity).filter(|&same| same || are_listed)
        }
    }

    /// Whether it has an EPSG code.
    pub fn is_listed(&self) -> bool {
        self.identity.code.is_some()
    }

    /// Takes the code and the shift that it lacks from the same datum among some that have them.
    pub(super) fn complete_from(&mut self, listed: &[Self]) {
        let same = || listed.iter().filter(|known| known.is(self) == Some(true));
        let code = same().find_map(|known| known.identity.code);
        let shift = same().find_map(|known| known.shift.clone());
        self.identity.code = self.identity.code.or(code);
        self.shift = self.shift.take().or(shift);
    }

    pub fn is_wgs84(&self) -> bool {
        self.identity.keys.iter().any(|key| key == "wgs84")
    }
}
