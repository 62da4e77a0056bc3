//! What the headings of a table of records say that its columns hold.

/// A column with a meaning of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Action,
    X,
    Y,
    X2,
    Y2,
    Volume,
    Tonnes,
    Angle,
    Density,
    Time,
    /// It goes before the time.
    Date,
    Name,
    Material,
}

/// The headings of each, in lower case. None is so short that it could name a grade.
const NAMES: [(Role, &[&str]); 13] = [
    (Role::Action, &["action"]),
    (Role::X, &["x", "x1", "easting", "east"]),
    (Role::Y, &["y", "y1", "northing", "north"]),
    (Role::X2, &["x2", "easting2", "east2"]),
    (Role::Y2, &["y2", "northing2", "north2"]),
    (Role::Volume, &["volume"]),
    (Role::Tonnes, &["tonnes", "tonnage"]),
    (Role::Angle, &["angle", "repose"]),
    (Role::Density, &["density"]),
    (Role::Time, &["time", "timestamp", "datetime"]),
    (Role::Date, &["date"]),
    (Role::Name, &["name"]),
    (Role::Material, &["material"]),
];
const FOOT: f64 = 0.3048;
const CUBIC_FOOT: f64 = FOOT * FOOT * FOOT;

/// The meaning of a heading.
#[derive(Debug, Clone, Copy)]
pub(super) struct Heading {
    pub role: Role,
    /// The size of the unit that it gives: in metres, cubic metres, tonnes, tonnes to the cubic
    /// metre or degrees.
    pub unit: Option<f64>,
}

impl Role {
    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(role, _)| *role == self).map_or("", |(_, names)| names[0])
    }

    fn is_text(self) -> bool {
        matches!(self, Self::Action | Self::Time | Self::Date | Self::Name | Self::Material)
    }

    fn units(self) -> &'static [(&'static str, f64)] {
        match self {
            Self::X | Self::Y | Self::X2 | Self::Y2 => {
                &[("m", 1.0), ("metres", 1.0), ("meters", 1.0), ("ft", FOOT), ("feet", FOOT)]
            }
            Self::Volume => &[("m3", 1.0), ("ft3", CUBIC_FOOT), ("yd3", 27.0 * CUBIC_FOOT)],
            Self::Tonnes => &[("t", 1.0), ("kg", 1e-3), ("kt", 1e3)],
            Self::Density => &[("tm3", 1.0), ("gcm3", 1.0), ("kgm3", 1e-3)],
            Self::Angle => &[("", 1.0), ("deg", 1.0), ("degrees", 1.0)],
            _ => &[],
        }
    }
}

/// Lower-case letters and digits alone, so that `X 2`, `x_2` and `x2` are the same.
fn plain(text: &str) -> String {
    text.to_lowercase().replace('³', "3").chars().filter(|c| c.is_alphanumeric()).collect()
}

/// The meaning of a heading, if it has one of its own. A unit may follow its name, in brackets or
/// as a further word.
pub(super) fn heading(text: &str) -> Result<Option<Heading>, String> {
    let role_of = |name: &str| {
        let name = plain(name);
        NAMES.iter().find(|(_, names)| names.contains(&&*name)).map(|(role, _)| *role)
    };
    let unit_of = |role: Role, unit: &str| {
        let unit = plain(unit);
        role.units().iter().find(|(name, _)| *name == unit).map(|(_, size)| *size)
    };
    if let Some(role) = role_of(text) {
        return Ok(Some(Heading { role, unit: None }));
    }
    if let Some((name, unit)) = text.split_once(['(', '['])
        && let Some(role) = role_of(name)
    {
        return match unit_of(role, unit) {
            None if !role.is_text() => {
                let known = role.units().iter().map(|(name, _)| *name).filter(|n| !n.is_empty());
                Err(format!(
                    "the heading {} has a unit that is not known; those of {} are {}",
                    quoted(text),
                    role.name(),
                    Vec::from_iter(known).join(", ")
                ))
            }
            unit => Ok(Some(Heading { role, unit })),
        };
    }
    let with_unit = |(at, _): (usize, &str)| {
        let role = role_of(&text[..at])?;
        Some(Heading { role, unit: Some(unit_of(role, &text[at..])?) })
    };
    Ok(text.match_indices([' ', '_', '/']).take(4).find_map(with_unit))
}

/// The start of a piece of the file, safe to print, and never to be taken for a setting.
pub(super) fn quoted(text: &str) -> String {
    let safe = |c: char| if c.is_control() || c == '`' { '?' } else { c };
    let more = if text.chars().nth(40).is_some() { "…" } else { "" };
    format!("“{}{more}”", String::from_iter(text.chars().take(40).map(safe)))
}
