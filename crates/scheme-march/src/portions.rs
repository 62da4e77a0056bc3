//! Turns the sand of a step into portions, each poured at one point.

use sandflux_scheme::Mesh;

use crate::envelope;
use crate::pile::Pile;
use crate::plane::distance;
use crate::pour::{Endless, Pourer};
use crate::stream::Station;

/// A source on no more cells than this is poured from the centroid of its sand in each.
const FEW_CELLS: usize = 48;
/// The fewest portions of a step, as a share of `portions`.
const LEAST: f64 = 1.0 / 32.0;
/// A portion is at most this share of a cone as thick as the piles that the last ones fell on.
const LOCAL: f64 = 0.05;
/// The golden ratio's fraction, whose multiples spread the most evenly.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

/// A point, and the volume that falls there.
pub type Spout = (Station, f64);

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

/// Chooses where and how much to pour. It goes on from step to step, so that their errors cancel.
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
    /// Portions shrink in equal steps to nothing, so the last leave no bumps. On average they are
    /// the share 1/`portions` of all the sand, or less if the piles are small.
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
        let points: Vec<_> = spouts.iter().map(|(station, _)| station.point(&pile.stars)).collect();
        let order = Mesh::hilbert_order(&points);
        let spouts: Vec<Spout> = order.iter().map(|&index| spouts[index as usize]).collect();
        let (mut total, count) = (0.0, spouts.len() as f64);
        let mut running = |(_, volume): &Spout| {
            total += volume;
            total
        };
        let ends: Vec<f64> = spouts.iter().map(&mut running).collect();
        let most = ((pile.volume() + total) / portions).min(total / (LEAST * portions));
        let least = most.min(total / portions.max(2.0 * count));
        let floor = 2.0 * pile.fall(spouts[0].0.corners()[0].0);
        let (mut left, mut spilled) = (total, 0.0);
        while left > 0.0 {
            let mean = (LOCAL * pile.cone(self.thickness.max(floor))).clamp(least, most);
            let portion = 3.0 * mean * (left / total).powf(0.75).max(0.003);
            self.phase = (self.phase + GOLDEN).fract();
            let mut pour = |station: Station, volume: f64| {
                let poured = pourer.pour(pile, station, volume)?;
                // Sand that only runs off could as well do so in larger portions.
                let seen = if poured.thickness > 0.0 {
                    poured.thickness
                } else {
                    2.0 * self.thickness.max(floor)
                };
                self.thickness += 0.1 * (seen.min(f64::MAX.cbrt()) - self.thickness);
                spilled += poured.spilled;
                Ok(())
            };
            if count * mean * 8.0 <= total {
                // There are portions enough for each spout to get its exact share of a round.
                let round = left.min(portion * count);
                let first = (self.phase * count) as usize;
                for turn in 0..spouts.len() {
                    let (station, volume) =
                        spouts[(first + turn * stride(spouts.len())) % spouts.len()];
                    pour(station, round * (volume / total))?;
                }
                left -= round;
            } else {
                let index = ends.partition_point(|&end| end <= self.phase * total);
                pour(spouts[index.min(spouts.len() - 1)].0, portion.min(left))?;
                left -= portion.min(left);
            }
        }
        Ok(spilled)
    }
}

/// A step that visits all of `count` places in a circle, each far from the last.
fn stride(count: usize) -> usize {
    fn common(a: usize, b: usize) -> usize {
        if b == 0 { a } else { common(b, a % b) }
    }
    ((GOLDEN * count as f64) as usize..).find(|&step| common(count, step) == 1).unwrap_or(1)
}
