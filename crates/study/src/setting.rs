//! One value of one parameter, and how it changes a case.

use std::fmt;
use std::path::PathBuf;

use ron::value::RawValue;
use sandflux_case::input::{Pointer, outline};
use sandflux_case::{Adapt, Case, Domain, Error};
use sandflux_model::ReposeField;

use crate::Parameter;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Setting {
    H(f64),
    Tau(f64),
    R(f64),
    Epsilon(f64),
    Mesh(PathBuf),
    /// The name of an option, and its value as RON.
    Option(String, String),
    Repose(ReposeField),
    Cells(usize),
    Diffusion(f64),
}

impl Setting {
    pub fn option(name: &str, value: &RawValue) -> Self {
        Self::Option(name.into(), outline::compact(value.get_ron()))
    }

    pub fn parameter(&self) -> Parameter {
        match self {
            Self::H(_) => Parameter::H,
            Self::Tau(_) => Parameter::Tau,
            Self::R(_) => Parameter::R,
            Self::Epsilon(_) => Parameter::Epsilon,
            Self::Mesh(_) => Parameter::Mesh,
            Self::Option(..) => Parameter::Option,
            Self::Repose(_) => Parameter::Repose,
            Self::Cells(_) => Parameter::Cells,
            Self::Diffusion(_) => Parameter::Diffusion,
        }
    }

    /// The name of its parameter; an option goes by its own.
    pub fn name(&self) -> &str {
        if let Self::Option(name, _) = self { name } else { self.parameter().name() }
    }

    pub fn symbol(&self) -> &str {
        if let Self::Option(name, _) = self { name } else { self.parameter().symbol() }
    }

    /// Whether one of the two would undo the other.
    pub fn clashes_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Option(one, _), Self::Option(other, _)) => one == other,
            (Self::Mesh(_), Self::H(_)) | (Self::H(_), Self::Mesh(_)) => true,
            _ => self.parameter() == other.parameter(),
        }
    }

    /// The number that the study wrote, if it is one.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::H(value)
            | Self::Tau(value)
            | Self::R(value)
            | Self::Epsilon(value)
            | Self::Diffusion(value) => Some(value),
            Self::Repose(ReposeField::Slope(value) | ReposeField::Degrees(value)) => Some(value),
            Self::Cells(cells) => Some(cells as f64),
            Self::Option(_, ref text) => text.parse().ok().filter(|value: &f64| value.is_finite()),
            _ => None,
        }
    }

    /// Changes a case. The value stands at `place`.
    pub fn apply(&self, case: &mut Case, place: Pointer) -> Result<(), Error> {
        let mut key = self.parameter().name();
        match self {
            Self::H(value) => case.h = Some(*value),
            Self::Tau(value) => (case.tau, case.steps) = (Some(*value), Vec::new()),
            Self::R(value) => case.r = Some(*value),
            Self::Epsilon(value) => case.epsilon = Some(*value),
            Self::Repose(repose) => case.repose = repose.clone(),
            Self::Diffusion(value) => case.diffusion = Some(*value),
            Self::Cells(cells) => (case.adapt, key) = (Some(Adapt::new(*cells)), "adapt"),
            Self::Mesh(_) if case.domain.is_terrain() => {
                let error = place.error("a mesh in place of a `Terrain` would change the ground");
                return Err(error.with_help("vary `h` instead"));
            }
            Self::Mesh(path) => {
                (case.domain, case.h, key) = (Domain::Mesh(path.clone()), None, "domain")
            }
            Self::Option(name, value) => {
                let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                let options = RawValue::from_boxed_ron(format!("({name}: {value})").into());
                let options = (options.ok().filter(|_| is_word))
                    .ok_or_else(|| place.error(format!("{name:?} cannot name an option")))?;
                case.merge_options(&options, place);
                return Ok(());
            }
        }
        case.moved(key, place);
        Ok(())
    }
}

/// Its value, as labels and tables show it.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::H(value)
            | Self::Tau(value)
            | Self::R(value)
            | Self::Epsilon(value)
            | Self::Diffusion(value) => value.fmt(f),
            Self::Cells(cells) => cells.fmt(f),
            Self::Mesh(path) => path.display().fmt(f),
            Self::Option(_, text) => text.trim_matches('"').fmt(f),
            Self::Repose(ReposeField::Slope(slope)) => slope.fmt(f),
            Self::Repose(ReposeField::Formula(formula)) => formula.at_zero().text().fmt(f),
            Self::Repose(ReposeField::Degrees(angle)) => write!(f, "{angle}°"),
            Self::Repose(other) => write!(f, "{other:?}"),
        }
    }
}
