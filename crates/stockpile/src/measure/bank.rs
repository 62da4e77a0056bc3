//! What a bank may hide: ground that rises under a pile, where no survey from above can see it.

use sandflux_mesh::plane::{distance, minus};

use super::bare::{Surroundings, Zone};
use super::floor::Floor;
use super::statistics::sample;
use crate::scan::Spot;

/// Ground is a bank if it rises beyond the outline more steeply than the first slope. If it is anywhere
/// steeper than the second it is a wall, which hides nothing.
const LEAST_RISE: f64 = 0.12;
const WALL: f64 = 1.5;
/// A bank is taken to run on down under the pile at its own slope, but within those of earth banks.
const BANKS: [f64; 2] = [1.0 / 3.0, 1.0 / 1.5];
/// The ground is looked at up to so many metres outside the outline.
const BEYOND: f64 = 2.0;
/// How many spots of the outline, and how many blocks of the pile, are looked at.
const SPOTS: usize = 300;
const BLOCKS: usize = 1500;

/// The volume over the floor that may be bank and not stock.
pub(super) fn hidden(site: &Surroundings, floor: &Floor, rim: &[Spot], metres: f64) -> f64 {
    let grid = site.blocks.grid();
    let step = grid.cell[0].max(grid.cell[1]);
    let steps = (BEYOND / metres / step).min(0.25 * site.width / step).ceil().max(3.0) as i32;
    let leaning = |pair: &[Spot]| {
        let (at, z) = pair[0];
        let climb = Some(z - floor.at(at)).filter(|&climb| climb > 3.0 * floor.tolerance)?;
        let [dx, dy] = minus(pair[1].0, at).map(|part| part * step / distance(pair[1].0, at));
        let aside = |count: i32| [at[0] + f64::from(count) * dy, at[1] - f64::from(count) * dx];
        let sense = if site.zone_at(aside(steps)) == Some(Zone::Own) { -1 } else { 1 };
        (site.zone_at(aside(sense * steps)) == Some(Zone::Free)).then_some(())?;
        let profile: Vec<f64> = (-1..=steps)
            .map(|count| site.blocks.at(aside(sense * count)))
            .collect::<Option<_>>()?;
        let slopes = Vec::from_iter(profile.windows(2).map(|ends| (ends[1] - ends[0]) / step));
        let outer = &slopes[slopes.len() / 2 + 1..];
        let slope = outer.iter().copied().fold(f64::MAX, f64::min);
        let is_bank = slope > LEAST_RISE && slopes.iter().all(|slope| slope.abs() < WALL);
        is_bank.then_some((at, climb, slope.clamp(BANKS[0], BANKS[1])))
    };
    let pairs = Vec::from_iter(rim.windows(2));
    let crests = Vec::from_iter(sample(&pairs, SPOTS).into_iter().filter_map(leaning));
    if crests.is_empty() {
        return 0.0;
    }
    let own = site.own();
    let blocks = sample(&own, BLOCKS);
    let depth = |&block: &usize| {
        let (at, z) = site.spot(block);
        let bank = crests
            .iter()
            .map(|&(crest, climb, slope)| climb - slope * distance(at, crest))
            .fold(0.0, f64::max);
        bank.min(z - floor.at(at)).max(0.0)
    };
    blocks.iter().map(depth).sum::<f64>() * grid.cell_area() * own.len() as f64
        / blocks.len() as f64
}
