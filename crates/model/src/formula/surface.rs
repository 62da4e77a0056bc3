//! Formulas that may also use the surface w.

use sandflux_mesh::Point;
use serde::{Deserialize, Serialize};

use super::derivative::{self, Dual};
use super::program::SURFACE;
use super::{Formula, FormulaError, parse};

/// A [`Formula`] that may also use `w`, the height of the surface.
///
/// ```
/// let kim = sandflux_model::SurfaceFormula::parse("1 / (1 + abs(w))")?;
/// assert_eq!(kim.eval([0.0, 0.0], 0.0, 1.0), (0.5, -0.25));
/// # Ok::<(), sandflux_model::FormulaError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct SurfaceFormula(Formula);

impl SurfaceFormula {
    /// Reads a formula, as [`Formula::parse`] does.
    ///
    /// # Errors
    /// Gives the spot of the first mistake, and a hint where there is one.
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        Ok(Self(Formula { program: parse::parse(text, true)?, text: text.into() }))
    }

    /// The value at a place, a time and a height of the surface, and its derivative in that height.
    pub fn eval(&self, [x, y]: Point, time: f64, surface: f64) -> (f64, f64) {
        let Dual { value, derivative } = derivative::run(&self.0.program, [x, y, time, surface]);
        (value, derivative)
    }

    /// Whether it uses w.
    pub fn depends_on_surface(&self) -> bool {
        self.0.program.uses(SURFACE)
    }

    /// The same formula where w is zero.
    pub fn at_zero(&self) -> &Formula {
        &self.0
    }
}

impl TryFrom<String> for SurfaceFormula {
    type Error = FormulaError;

    fn try_from(text: String) -> Result<Self, FormulaError> {
        Self::parse(&text)
    }
}

impl From<SurfaceFormula> for String {
    fn from(formula: SurfaceFormula) -> Self {
        formula.0.text
    }
}
