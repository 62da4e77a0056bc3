//! Finds the setting at which a mesh has as many cells as it may.

use sandflux_case::{Error, MeshedDomain};

/// The most meshes that one search makes.
const TRIALS: usize = 10;
/// A mesh that has this share of the cells allowed ends the search.
const FULL: f64 = 0.98;

/// A mesh that was asked for.
pub(super) enum Trial {
    Made(MeshedDomain),
    /// It would have at least this many cells, which is too many.
    Over(usize),
}

/// Of the meshes that `make` gives, the one with the most cells, and its setting. Their number
/// must fall about as the setting rises, from about `most` at `guess`.
pub(super) fn fullest(
    most: usize,
    mut guess: f64,
    make: impl Fn(f64) -> Result<Trial, Error>,
) -> Result<Option<(f64, MeshedDomain)>, Error> {
    let (mut low, mut high) = (0.0, f64::INFINITY);
    let (mut best, mut fullest) = (None, 0);
    for _ in 0..TRIALS {
        let cells = match make(guess)? {
            Trial::Over(cells) => {
                low = guess;
                cells
            }
            Trial::Made(domain) => {
                high = guess;
                let cells = domain.mesh.cell_count();
                if cells >= fullest {
                    (best, fullest) = (Some((guess, domain)), cells);
                }
                cells
            }
        };
        if fullest as f64 >= FULL * most as f64 {
            break;
        }
        // The square makes up for cells that do not follow the setting, until there is a bracket.
        let ratio = cells as f64 / (FULL.midpoint(1.0) * most as f64);
        guess =
            if low > 0.0 && high.is_finite() { (low * high).sqrt() } else { guess * ratio * ratio };
    }
    Ok(best)
}
