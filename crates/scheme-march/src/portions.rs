//! Pours a line, or several points, as portions that each fall at one point.

use std::any::Any;

use sandflux_mesh::plane::distance;

use crate::envelope;
use crate::halt::Halt;
use crate::pile::Pile;
use crate::point::Pourer;
use crate::shares::Shares;
use crate::stars::{GridStars, Stars};
use crate::station::Spout;

/// The portions of a line, unless they are given. A pour on a raster takes few steps, so the bumps
/// that they leave in the last are larger than in a run on a mesh, and it needs more.
const ON_A_MESH: u32 = 1200;
const ON_A_RASTER: u32 = 2000;
/// A source on no more cells than this is poured from the centroid of its sand in each.
const FEW_CELLS: usize = 48;
/// A portion is at most this share of a cone as thick as the piles that the last ones fell on.
const LOCAL: f64 = 0.05;
/// Portions start at this many times their mean, and shrink as this power of what is left, down to
/// this share of the first. A portion leaves a bump, which the rest of the step must bury.
const TAPER: [f64; 3] = [3.0, 0.75, 0.003];

/// Lays down what can lie where it falls, and gives the spouts for the rest.
fn excess(pile: &mut Pile<impl Stars>, spouts: &[Spout]) -> Vec<Spout> {
    if spouts.len() <= FEW_CELLS {
        return merged(pile, spouts.iter().copied());
    }
    let mut volumes = vec![0.0; pile.thickness.len()];
    for (station, volume) in spouts {
        station.corners().iter().for_each(|&(v, weight)| volumes[v as usize] += weight * volume);
    }
    let shares = envelope::settle(pile, &volumes);
    let rest = |&(at, volume): &Spout| (at, volume * at.value(|vertex| shares[vertex as usize]));
    spouts.iter().map(rest).filter(|&(_, volume)| volume > 0.0).collect()
}

/// Joins the spouts at one point: the cells round a vertex or an edge share a source on it.
fn merged(pile: &Pile<impl Stars>, all: impl Iterator<Item = Spout>) -> Vec<Spout> {
    let mut spouts: Vec<Spout> = Vec::new();
    for (station, volume) in all {
        let (point, near) =
            (station.point(&pile.stars), 1e-6 * pile.stars.spacing(station.corners()[0].0));
        match spouts.iter_mut().find(|(at, _)| distance(at.point(&pile.stars), point) < near) {
            Some((_, sum)) => *sum += volume,
            None => spouts.push((station, volume)),
        }
    }
    spouts
}

/// Chooses where and how much to pour. It goes on from step to step.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sampler {
    /// The last point of the sequence in [0, 1).
    pub phase: f64,
    /// A running mean of the thickness of the piles that portions fell on.
    pub thickness: f64,
}

impl Sampler {
    /// Pours from all the spouts as if at once, and gives the volume that spilled.
    ///
    /// A pile that is made in one step takes about `portions` portions, or more if it is wide and low.
    pub fn pour(
        &mut self,
        pile: &mut Pile<impl Stars>,
        pourer: &mut Pourer,
        spouts: &[Spout],
    ) -> Result<f64, Halt> {
        let spouts = &excess(pile, spouts)[..];
        match *spouts {
            [] => return Ok(0.0),
            [(station, volume)] => return Ok(pourer.pour(pile, station, volume)?.spilled),
            _ => {}
        }
        let portions = f64::from(match pile.settings.portions {
            0 if (&pile.stars as &dyn Any).is::<GridStars>() => ON_A_RASTER,
            0 => ON_A_MESH,
            given => given,
        });
        let mut shares = Shares::new(&pile.stars, spouts);
        let (total, [start, power, end]) = (shares.left, TAPER);
        // The step is the end of one long taper over all the sand.
        let most = total / (portions * (total / (pile.volume() + total)).powf(1.0 - power));
        let least = most.min(total / portions.max(2.0 * spouts.len() as f64));
        let floor = 2.0 * spouts[0].0.value(|vertex| pile.fall(vertex));
        let mut spilled = 0.0;
        while shares.left > 0.0 {
            let thickness = self.thickness.max(floor);
            let mean = (LOCAL * pile.cone(thickness)).clamp(least, most);
            let portion = start * mean * (shares.left / total).powf(power).max(end);
            let (station, volume) =
                shares.take(portion, spouts.len() <= FEW_CELLS, &mut self.phase);
            let poured = pourer.pour(pile, station, volume)?;
            // Sand that only runs off could as well do so in larger portions.
            let grown = if mean < most { 2.0 * thickness } else { thickness };
            let seen = if poured.thickness > 0.0 { poured.thickness } else { grown };
            self.thickness += 0.1 * (seen - self.thickness);
            spilled += poured.spilled;
        }
        Ok(spilled)
    }
}
