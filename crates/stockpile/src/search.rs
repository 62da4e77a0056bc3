//! Finds the level at which a shape has a volume.

use crate::Error;

/// The share of the volume by which a level may miss it.
const TOLERANCE: f64 = 1e-7;
const TRIES: usize = 200;

/// A shape at a level, with its volume V and the area that moves with the level, about dV/dz.
pub(crate) struct Trial<T> {
    pub level: f64,
    pub volume: f64,
    pub area: f64,
    pub shape: T,
}

/// Newton's method on ∛V, which is linear for a cone, from a first trial. V is zero at `empty`.
/// Where a step gains little the bracket is halved. If V jumps past the goal, the trial is the one
/// just over the jump, and with it comes the volume just under.
pub(crate) fn level_for<T>(
    goal: f64,
    empty: f64,
    mut trial: Trial<T>,
    mut attempt: impl FnMut(f64) -> Result<Trial<T>, Error>,
) -> Result<(Trial<T>, Option<f64>), Error> {
    let (mut under, mut over, mut last_miss) = ([empty, 0.0], None::<Trial<T>>, f64::INFINITY);
    for _ in 0..TRIES {
        let Trial { level, volume, area, .. } = trial;
        let miss = (volume / goal - 1.0).abs();
        if miss <= TOLERANCE {
            return Ok((trial, None));
        }
        if volume < goal {
            under = [level, volume];
        } else {
            over = Some(trial);
        }
        let newton = level + 3.0 * volume / area * ((goal / volume).cbrt() - 1.0);
        let next = match over.as_ref().map(|over| over.level) {
            None if newton > level => newton,
            None => level + (level - empty),
            Some(high) if newton > under[0] && newton < high && miss < 0.5 * last_miss => newton,
            Some(high) => under[0].midpoint(high),
        };
        let is_closed = |over: &mut Trial<T>| {
            over.level - under[0] < 1e-8 * (over.level - empty) + 1e-15 * over.level.abs()
        };
        if let Some(over) = over.take_if(is_closed) {
            return Ok((over, Some(under[1])));
        }
        (trial, last_miss) = (attempt(next)?, miss);
    }
    Err(Error::Unsolved("no level gives just that volume".into()))
}
