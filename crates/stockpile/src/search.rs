//! Finds the level at which a shape has a volume.

use crate::Fault;
use crate::error::unsolved;

/// The share of the volume by which a level may miss it.
const TOLERANCE: f64 = 4e-7;
const TRIES: usize = 200;

/// A shape at a level, with its volume V and the area that moves with the level, about dV/dz.
pub(crate) struct Trial<T> {
    pub level: f64,
    pub volume: f64,
    pub area: f64,
    pub shape: T,
}

/// How a search ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    Met,
    /// The highest level has too little.
    Short,
    /// The volume jumps past the goal, from this one. The trial is the one just over the jump.
    Jump(f64),
}

/// Solves for ∛V, which is linear for a cone, between a level at which V is zero and a highest one.
/// The steps from a first trial are Newton's; the secant's after one that gained little, as when the
/// area is not the derivative; and halvings of the bracket after one that gained less.
pub(crate) fn level_for<T>(
    goal: f64,
    [empty, highest]: [f64; 2],
    mut trial: Trial<T>,
    mut attempt: impl FnMut(f64) -> Result<Trial<T>, Fault>,
) -> Result<(Trial<T>, Ending), Fault> {
    let (mut under, mut over) = ([empty, 0.0], None::<Trial<T>>);
    let (mut last, mut trusts_area) = ([empty, f64::INFINITY], true);
    for _ in 0..TRIES {
        let Trial { level, volume, area, .. } = trial;
        let miss = (volume / goal).cbrt() - 1.0;
        if 3.0 * miss.abs() <= TOLERANCE {
            return Ok((trial, Ending::Met));
        } else if volume > goal {
            over = Some(trial);
        } else if level >= highest {
            return Ok((trial, Ending::Short));
        } else {
            under = [level, volume];
        }
        let gain = (miss / last[1]).abs();
        trusts_area &= gain < 0.1;
        let guess = match trusts_area {
            true => level - 3.0 * volume / area * miss / (miss + 1.0),
            false => level - miss * (level - last[0]) / (miss - last[1]),
        };
        let next = match over.as_ref().map(|over| over.level) {
            None if guess > level => guess.min(highest),
            None => highest.min(level + (level - empty)),
            Some(high) if guess > under[0] && guess < high && gain < 0.7 => guess,
            Some(high) => under[0].midpoint(high),
        };
        let is_closed = |over: &mut Trial<T>| {
            over.level - under[0]
                < 0.1 * TOLERANCE * (over.level - empty) + 1e-15 * over.level.abs()
        };
        if let Some(over) = over.take_if(is_closed) {
            return Ok((over, Ending::Jump(under[1])));
        }
        (trial, last) = (attempt(next)?, [level, miss]);
    }
    Err(unsolved("no level gives just that volume"))
}
