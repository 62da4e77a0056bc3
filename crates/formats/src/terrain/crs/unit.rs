//! Units of length.

/// A unit of length, by its size in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit(f64);

/// A unit, and what says so.
#[derive(Debug, Clone, PartialEq)]
pub struct Declared {
    pub unit: Unit,
    pub source: String,
}

/// EPSG's code, size and name for each unit of a projected or vertical system, and its symbol.
const UNITS: [(u16, f64, &str, &str); 23] = [
    (9001, 1.0, "metre", "m"),
    (9002, 0.3048, "international foot", "ft"),
    (9003, 1200.0 / 3937.0, "US survey foot", "ft"),
    (1025, 0.001, "millimetre", "mm"),
    (1033, 0.01, "centimetre", "cm"),
    (0, 0.1, "decimetre", "dm"),
    (0, 0.0254, "inch", "in"),
    (9036, 1000.0, "kilometre", "km"),
    (9096, 0.9144, "yard", "yd"),
    (9098, 0.201168, "link", "link"),
    (9005, 0.304_797_265_4, "Clarke's foot", "ft"),
    (9014, 1.8288, "fathom", "fathom"),
    (9031, 1.000_013_596_5, "German legal metre", "m"),
    (9037, 0.914_391_796_2, "Clarke's yard", "yd"),
    (9039, 0.201_166_195_164, "Clarke's link", "link"),
    (9040, 0.914_398_414_616, "Sears yard", "yd"),
    (9041, 0.304_799_471_539, "Sears foot", "ft"),
    (9042, 20.116_765_121_55, "Sears chain", "chain"),
    (9062, 20.116_782_494_38, "Benoit chain", "chain"),
    (9084, 0.914_398_530_744, "Indian yard", "yd"),
    (9094, 0.304_799_710_182, "Gold Coast foot", "ft"),
    (9095, 0.304_800_749_1, "British foot (1936)", "ft"),
    (9301, 20.116_756, "truncated Sears chain", "chain"),
];

impl Unit {
    pub const METRE: Self = Self(1.0);
    pub const FOOT: Self = Self(0.3048);
    pub const SURVEY_FOOT: Self = Self(1200.0 / 3937.0);

    /// The unit of this many metres. Files round the sizes of known units.
    pub fn of(metres: f64) -> Option<Self> {
        let known = UNITS.iter().map(|unit| unit.1).find(|size| (metres / size - 1.0).abs() < 1e-7);
        (1e-9..1e9).contains(&metres).then(|| Self(known.unwrap_or(metres)))
    }

    pub fn coded(code: u16) -> Option<Self> {
        UNITS.iter().find(|unit| unit.0 == code && code != 0).map(|unit| Self(unit.1))
    }

    pub fn named(name: &str) -> Option<Self> {
        let name = letters(name);
        Some(
            match &*name
                .replace("meter", "metre")
                .replace("metres", "metre")
                .replace("feet", "foot")
            {
                "m" | "metre" | "metro" | "metros" | "metri" => Self::METRE,
                "ft" | "foot" | "ift" | "intlft" | "intlfoot" | "footintl" => Self::FOOT,
                "usft" | "ftus" | "sft" | "usfoot" | "footus" | "surveyfoot" | "ussurveyft" => {
                    Self::SURVEY_FOOT
                }
                "inches" => Self(0.0254),
                "yards" => Self(0.9144),
                name => {
                    Self(UNITS.iter().find(|unit| unit.3 == name || letters(unit.2) == name)?.1)
                }
            },
        )
    }

    pub fn metres(self) -> f64 {
        self.0
    }

    pub fn name(self) -> String {
        let known = UNITS.iter().find(|unit| unit.1 == self.0);
        known.map_or_else(|| format!("unit of {} m", self.0), |unit| unit.2.into())
    }

    pub fn symbol(self) -> &'static str {
        UNITS.iter().find(|unit| self.is_like(Self(unit.1))).map_or("unit", |unit| unit.3)
    }

    /// Whether two units differ no more than the feet of different countries do.
    pub fn is_like(self, other: Self) -> bool {
        (self.0 / other.0 - 1.0).abs() < 1e-4
    }

    pub fn declared_by(self, source: impl Into<String>) -> Declared {
        Declared { unit: self, source: source.into() }
    }
}

/// A name in lower case, with its letters and digits alone.
pub(super) fn letters(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}
