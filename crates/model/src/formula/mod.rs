//! Formulas in x, y and t.

mod derivative;
mod enclosure;
mod error;
mod function;
mod interval;
mod parse;
mod program;
pub(crate) mod surface;
mod switches;
mod token;

use std::fmt;

use sandflux_mesh::Point;
use serde::{Deserialize, Serialize};

pub use error::FormulaError;
pub(crate) use interval::Interval;
use program::{Program, TIME};

/// A function of x, y and t, written as text.
///
/// | Loosest first | |
/// |---|---|
/// | `\|\|`, then `&&` | 1 if either, or both, are not zero; else 0 |
/// | `<` `<=` `>` `>=` | 1 if true, else 0 |
/// | `+` `-`, then `*` `/` | |
/// | a leading `-` | `-x^2` is −(x²) |
/// | `^` or `**` | from the right: `2^3^2` is 512 |
///
/// The constants are `pi` and `e`. The functions are `abs`, `sign`, `floor`, `ceil`,
/// `round`, `sqrt`, `cbrt`, `exp`, `ln` (or `log`), `log10`, `sin`, `cos`, `tan`, `asin`,
/// `acos`, `atan`, `sinh`, `cosh`, `tanh`, `atan2(y, x)`, `pow(a, b)`, `mod(a, b)`,
/// `if(condition, a, b)`, and `min`, `max` and `hypot` of two or more values.
/// A NaN reaches the result unless it is in the branch that an `if` does not take.
///
/// ```
/// let cone = sandflux_model::Formula::parse("max(1 - hypot(x, y), 0)")?;
/// assert_eq!(cone.eval([0.0, 0.25], 0.0), 0.75);
/// # Ok::<(), sandflux_model::FormulaError>(())
/// ```
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Formula {
    text: String,
    program: Program,
}

impl Formula {
    /// Reads a formula of at most a million bytes, nested at most 200 deep.
    ///
    /// # Errors
    /// Gives the spot of the first mistake, and a hint where there is one.
    pub fn parse(text: &str) -> Result<Self, FormulaError> {
        Ok(Self { program: parse::parse(text, false)?, text: text.into() })
    }

    /// The value at a place and time.
    #[inline]
    pub fn eval(&self, [x, y]: Point, time: f64) -> f64 {
        self.program.run([x, y, time, 0.0])
    }

    /// The formula as it was written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it uses t.
    #[doc(hidden)]
    pub fn depends_on_time(&self) -> bool {
        self.program.uses(TIME)
    }
}

impl PartialEq for Formula {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(formatter)
    }
}

impl TryFrom<String> for Formula {
    type Error = FormulaError;

    fn try_from(text: String) -> Result<Self, FormulaError> {
        Self::parse(&text)
    }
}

impl From<Formula> for String {
    fn from(formula: Formula) -> Self {
        formula.text
    }
}
