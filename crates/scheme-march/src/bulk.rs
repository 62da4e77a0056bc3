//! Pours a very large pile on a raster's blocks of cells, and lays it on the cells in one pass.
//!
//! A pile n cells in radius takes about n doses as an area, so the work goes as n³; each portion of
//! a line covers much of it. But on gentle ground its surface follows from the heights H(y) that it
//! has over the source:
//!
//! ```text
//! w = max(w_old, max_y (H(y) − k0·d(·, y))).
//! ```
//!
//! Blocks give H up to a constant, and one pass of marching finds that from the volume. The blocks
//! stop as soon as sand comes near anything that they cannot stand for: a wall, a step, a steep
//! slope, or an edge of the site. The rest is left to be poured on the cells.

mod blocks;

use std::any::Any;
use std::collections::VecDeque;
use std::f64::consts::PI;

use sandflux_mesh::plane::{cone_radius, distance};
use sandflux_raster::{Cell, Raster};
use sandflux_scheme::Point;

use self::blocks::Blocks;
use crate::area::Area;
use crate::halt::Halt;
use crate::pile::Pile;
use crate::point::Pourer;
use crate::portions::Sampler;
use crate::stars::{GridStars, Stars};
use crate::station::Spout;
use crate::wave::{Chain, Wave};

/// A layer that is thinner than this, in falls of the repose over a block, takes the shape of the
/// ground within the blocks.
const THINNEST: f64 = 4.0;
/// A block that is less than this many of those falls under the repose is on a flank.
const ON_FLANK: f64 = 0.1;
/// How many blocks away a flank is looked at.
const SIGHT: i64 = 3;
/// How far the cells' pile may lie over that of the blocks, in those falls.
const HEADROOM: f64 = 0.5;

/// The sand that blocks have laid down.
#[derive(Debug, Clone, Copy, Default)]
pub struct Laid {
    /// Its share of each spout's volume.
    pub share: f64,
    /// The passes and sweeps on the blocks.
    pub passes: u64,
}

/// Lays down the bulk of some spouts' sand, if that pays.
pub fn lay(pile: &mut Pile<impl Stars>, spouts: &[Spout]) -> Result<Laid, Halt> {
    let total: f64 = spouts.iter().map(|(_, volume)| volume).sum();
    let Some(blocks) = blocks_for(pile, spouts.len(), total) else { return Ok(Laid::default()) };
    let ground = blocks.ground(pile);
    let mut coarse = blocks.pile(pile, &ground);
    let on_blocks = spouts.iter().map(|&(station, volume)| {
        let point = station.point(&pile.stars);
        let block = blocks.holding(point);
        ground.get(block).map(|_| (coarse.stars.station(block, point), volume))
    });
    let Some(on_blocks) = on_blocks.collect::<Option<Vec<_>>>() else { return Ok(Laid::default()) };
    let area = Some(Area::new(&coarse, &on_blocks)).filter(Area::is_wide);
    let is_line = area.is_none();
    let (share, passes) = match area {
        Some(area) => area.pour_short_of_outlets(&mut coarse)?,
        None => sample(&mut coarse, &on_blocks)?,
    };
    if share == 0.0 {
        return Ok(Laid { share, passes });
    }

    let field = |value: &dyn Fn(u32) -> f64| {
        blocks.raster(|block| ground.get(block).map(|_| value(coarse.stars.vertex(block))))
    };
    let tops = tops(&field(&|vertex| coarse.surface(vertex)), &coarse, &on_blocks, is_line);
    let apexes = spouts.iter().map(|(station, _)| station.point(&pile.stars)).zip(tops);
    let Some(depths) = under_cones(pile, &blocks, apexes, share * total)? else {
        return Ok(Laid { share: 0.0, passes });
    };
    let flux = [0, 1].map(|axis| field(&|vertex| coarse.transport[vertex as usize][axis]));
    let weight = pile.stars.area(0) / coarse.stars.area(0);
    for (vertex, depth) in depths {
        pile.thickness[vertex as usize] += depth;
        let point = pile.stars.point(vertex);
        pile.carry(vertex, weight, flux.each_ref().map(|part| part.at(point).unwrap_or(0.0)));
    }
    Ok(Laid { share, passes: passes + 1 })
}

/// Pours a line on the blocks. Gives the share that counts, which is none if any spills, and the passes.
fn sample(coarse: &mut Pile<GridStars>, spouts: &[Spout]) -> Result<(f64, u64), Halt> {
    let mut pourer = Pourer::new(coarse.ground.len());
    let spilled = Sampler::default().pour(coarse, &mut pourer, spouts)?;
    Ok((f64::from(spilled == 0.0), pourer.marcher.passes))
}

/// The blocks for a volume that falls on so many cells, if its pile is large and thick enough. A
/// point takes one pass as it is.
fn blocks_for(pile: &Pile<impl Stars>, cells: usize, volume: f64) -> Option<Blocks> {
    let stars = (&pile.stars as &dyn Any).downcast_ref::<GridStars>().filter(|_| cells > 1)?;
    let radius = cone_radius(volume, pile.repose) / stars.spacing(0);
    let stride = radius / f64::from(pile.settings.coarse_radius);
    let depth = volume / ((cells as f64 + PI * radius * radius) * stars.area(0));
    Blocks::new(stars, stride as usize).filter(|blocks| depth > THINNEST * blocks.fall(pile))
}

/// H at each spout. Interpolation would cut off a crest between the blocks, so along a line,
/// and where all those round a spout are on flanks, the flanks are continued up to it:
/// H(y) = min (w_b + k0·|y − b|).
fn tops(surface: &Raster, coarse: &Pile<GridStars>, spouts: &[Spout], is_line: bool) -> Vec<f64> {
    let stars = &coarse.stars;
    let continued = |point: Point, [column, row]: Cell| {
        let rows = (row - SIGHT..=row + SIGHT)
            .map(|y| (column - SIGHT..=column + SIGHT).map(move |x| [x, y]));
        let from = |block: Cell| {
            let height = surface.get(block)?;
            let run = distance(point, stars.point(stars.vertex(block)));
            (run > 0.5 * stars.spacing(0)).then_some(height + coarse.repose * run)
        };
        rows.flatten().filter_map(from).fold(f64::INFINITY, f64::min)
    };
    let mut known = vec![None; coarse.ground.len()];
    let mut is_on_flank = |vertex: u32| {
        *known[vertex as usize].get_or_insert_with(|| {
            let gap = continued(stars.point(vertex), stars.cell(vertex)) - coarse.surface(vertex);
            gap < ON_FLANK * coarse.fall(vertex)
        })
    };
    let top = |(station, _): &Spout| match is_line || station.vertices().all(&mut is_on_flank) {
        true => continued(station.point(stars), stars.cell(station.corners()[0].0)),
        false => station.value(|vertex| coarse.surface(vertex)),
    };
    spouts.iter().map(top).collect()
}

/// The depth at each vertex under the cones from some apexes, once they are all raised or lowered
/// alike to hold a volume. `None` if they would have to rise by more than the headroom.
fn under_cones(
    pile: &Pile<impl Stars>,
    blocks: &Blocks,
    apexes: impl Iterator<Item = (Point, f64)>,
    volume: f64,
) -> Result<Option<Vec<(u32, f64)>>, Halt> {
    let chain =
        |(at, top): (Point, f64)| Chain { corners: vec![(at, -top / pile.repose)], owner: 0 };
    let touch = |cell: usize, key: f64| pile.surface(blocks.vertex(cell)) + pile.repose * key;
    let mut level = HEADROOM * blocks.fall(pile);
    let rule = |cell: usize, key: f64| {
        (touch(cell, key) < level && !pile.stars.is_outlet(blocks.vertex(cell))).then_some(key)
    };
    let wave = Wave::new(blocks.cells(), &Vec::from_iter(apexes.map(chain)), rule, &pile.cancel)?;
    let touches = wave.cells().map(|(cell, key, _)| (blocks.vertex(cell), touch(cell, key)));
    let (mut touches, wanted) = (Vec::from_iter(touches), volume / pile.stars.area(0));
    ease(pile, &mut touches);
    if touches.iter().map(|(_, touch)| level - touch).sum::<f64>() < wanted {
        return Ok(None);
    }
    // The volume is convex in the level, so Newton's method comes down to it.
    loop {
        let count = touches.len();
        level = (wanted + touches.iter().map(|(_, touch)| touch).sum::<f64>()) / count as f64;
        touches.retain(|&(_, touch)| touch < level);
        if touches.len() == count {
            return Ok(Some(touches.into_iter().map(|(v, touch)| (v, level - touch)).collect()));
        }
    }
}

/// Lowers the levels at which some vertices are touched, until no edge between them is steeper than
/// the repose. Among so many apexes, a wave can miss the best one for a cell by a little.
fn ease(pile: &Pile<impl Stars>, touches: &mut [(u32, f64)]) {
    let mut heights = vec![f64::NAN; pile.ground.len()];
    touches.iter().for_each(|&(v, touch)| heights[v as usize] = pile.surface(v) - touch);
    let mut waiting: VecDeque<u32> = touches.iter().map(|&(vertex, _)| vertex).collect();
    while let Some(vertex) = waiting.pop_front() {
        for other in pile.stars.neighbours(vertex) {
            let run = distance(pile.stars.point(vertex), pile.stars.point(other));
            let least = heights[vertex as usize] - pile.repose * run;
            if heights[other as usize] < least - 1e-9 * pile.fall(other) {
                heights[other as usize] = least;
                waiting.push_back(other);
            }
        }
    }
    touches.iter_mut().for_each(|(v, touch)| *touch = pile.surface(*v) - heights[*v as usize]);
}

#[cfg(test)]
mod tests;
