//! Turns the sand of a step into portions, each poured at one point.

use sandflux_mesh::plane::distance;
use sandflux_scheme::Mesh;

use crate::envelope;
use crate::pile::Pile;
use crate::pour::{Endless, Pourer};
use crate::shares::{Shares, Spout};
use crate::stream::Station;

/// A source on no more cells than this is poured from the centroid of its sand in each.
const FEW_CELLS: usize = 48;
/// A portion is at most this share of a cone as thick as the piles that the last ones fell on.
const LOCAL: f64 = 0.05;
/// Portions start at this many times their mean, and shrink as this power of what is left, down to
/// this share of the first. A portion leaves a bump, which the rest of the step must bury.
const TAPER: [f64; 3] = [3.0, 0.75, 0.003];

/// The spouts of a step, from its moments ∫ f·λᵢ: one in each cell, at the centroid of its sand.
/// What can lie where it falls is laid down first.
pub fn spouts(pile: &mut Pile, mesh: &Mesh, moments: &[f64], tau: f64) -> Vec<Spout> {
    let cells = moments.chunks_exact(mesh.corners()).zip(mesh.cells().chunks_exact(mesh.corners()));
    let cells: Vec<_> = cells.filter(|(moments, _)| moments.iter().any(|&m| m > 0.0)).collect();
    let centroid = |moments: &[f64], corners: &[u32]| {
        Station::mean(corners.iter().copied().zip(moments.iter().copied()))
    };
    if cells.len() <= FEW_CELLS {
        let all =
            cells.iter().map(|(m, corners)| (centroid(m, corners), tau * m.iter().sum::<f64>()));
        return merged(pile, all);
    }
    let mut volumes = vec![0.0; mesh.vertex_count()];
    for (moments, corners) in &cells {
        corners.iter().zip(*moments).for_each(|(&v, moment)| volumes[v as usize] += tau * moment);
    }
    let shares = envelope::settle(pile, &volumes);
    let spout = |&(moments, corners): &(&[f64], &[u32])| {
        let excess: f64 = corners.iter().zip(moments).map(|(&v, m)| shares[v as usize] * m).sum();
        (excess > 0.0).then(|| (centroid(moments, corners), tau * excess))
    };
    cells.iter().filter_map(spout).collect()
}

/// Joins the spouts at one point: the cells round a vertex or an edge share a source on it.
fn merged(pile: &Pile, all: impl Iterator<Item = Spout>) -> Vec<Spout> {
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

/// Lays an initial pile down again as a layer, and gives spouts for what is too steep.
pub fn collapse(pile: &mut Pile) -> Vec<Spout> {
    let depths = pile.thickness.iter_mut().zip(&pile.stars.areas);
    let volumes: Vec<f64> = depths.map(|(depth, area)| std::mem::take(depth) * area).collect();
    let excess = envelope::settle(pile, &volumes).into_iter().zip(volumes).map(|(s, v)| s * v);
    let left = (0..).zip(excess).filter(|&(_, volume)| volume > 0.0);
    left.map(|(vertex, volume)| (Station::vertex(vertex), volume)).collect()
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
        pile: &mut Pile,
        pourer: &mut Pourer,
        spouts: &[Spout],
        portions: f64,
    ) -> Result<f64, Endless> {
        match *spouts {
            [] => return Ok(0.0),
            [(station, volume)] => return Ok(pourer.pour(pile, station, volume)?.spilled),
            _ => {}
        }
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
