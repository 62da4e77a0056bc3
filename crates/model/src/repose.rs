//! The steepest slope at which sand rests.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Array, Error, SurfaceFormula};

/// The angle of repose α, or its tangent.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Repose {
    /// The slope k0 = tan α.
    Slope(f64),
    /// The angle α in degrees.
    Degrees(f64),
    /// A rise and its run: 1V:1.5H is a slope of 2/3.
    Ratio {
        /// The rise.
        vertical: f64,
        /// The run.
        horizontal: f64,
    },
}

impl Repose {
    /// The slope k0.
    ///
    /// # Errors
    /// Refuses a slope that is not positive and finite, or an angle outside (0°, 90°).
    pub fn slope(self) -> Result<f64, Error> {
        match self {
            Self::Slope(slope) if slope > 0.0 && slope.is_normal() => Ok(slope),
            Self::Degrees(angle) if angle > 0.0 && angle < 90.0 && angle.is_normal() => {
                Ok(angle.to_radians().tan())
            }
            Self::Ratio { vertical, horizontal } if horizontal > 0.0 => {
                Self::Slope(vertical / horizontal).slope()
            }
            Self::Ratio { horizontal, .. } => Err(Error::new(format!(
                "the horizontal part of the repose must be positive, not {horizontal}"
            ))),
            Self::Slope(slope) => Err(Error::new(format!(
                "the slope of repose must be positive and finite, not {slope}"
            ))),
            Self::Degrees(angle) => Err(Error::new(format!(
                "the angle of repose must lie between 0 and 90 degrees, not {angle}"
            ))),
        }
    }
}

/// The repose as a case gives it: a [`Repose`], or a slope that varies.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Repose")]
#[non_exhaustive]
pub enum ReposeField {
    Slope(f64),
    Degrees(f64),
    Ratio {
        vertical: f64,
        horizontal: f64,
    },
    /// The slope, in x, y, t and w.
    Formula(SurfaceFormula),
    /// Slopes in memory, laid on the cells.
    #[serde(skip_deserializing)]
    Array(Array),
}

impl ReposeField {
    /// The repose, if it is given as one number.
    pub fn constant(&self) -> Option<Repose> {
        match *self {
            Self::Slope(slope) => Some(Repose::Slope(slope)),
            Self::Degrees(angle) => Some(Repose::Degrees(angle)),
            Self::Ratio { vertical, horizontal } => Some(Repose::Ratio { vertical, horizontal }),
            Self::Formula(_) | Self::Array(_) => None,
        }
    }

    /// Its formula where w is zero, if it has one that uses t.
    pub fn in_time(&self) -> Option<&crate::Formula> {
        let Self::Formula(formula) = self else { return None };
        Some(formula.at_zero()).filter(|formula| formula.depends_on_time())
    }
}

impl From<Repose> for ReposeField {
    fn from(repose: Repose) -> Self {
        match repose {
            Repose::Slope(slope) => Self::Slope(slope),
            Repose::Degrees(angle) => Self::Degrees(angle),
            Repose::Ratio { vertical, horizontal } => Self::Ratio { vertical, horizontal },
        }
    }
}

/// Reads `34`, `1V:1.5H` or `1.5H:1V`.
impl FromStr for Repose {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |word: &str| word.trim().parse().ok().filter(|x| (1e-15..1e15).contains(x));
        let Some(sides) =
            text.to_uppercase().split_once(':').map(|(a, b)| [a, b].map(String::from))
        else {
            let degrees = number(text.trim_end_matches('°')).filter(|&degrees| degrees < 90.0);
            return degrees.map(Self::Degrees).ok_or_else(|| {
                "expected an angle in degrees, above 0 and below 90, or a ratio such as 1V:1.5H"
                    .into()
            });
        };
        let side = |letter| sides.iter().find_map(|side| number(side.trim().strip_suffix(letter)?));
        match (side('V'), side('H')) {
            (Some(vertical), Some(horizontal)) => Ok(Self::Ratio { vertical, horizontal }),
            _ => Err("a ratio needs two positive numbers and their letters, as in 1V:1.5H, since \
                  both orders are in use"
                .into()),
        }
    }
}
