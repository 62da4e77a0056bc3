//! Fills a place to a level: the surface max(w, Z − k0·d), with d the distance from the place.

use sandflux_scheme::Point;

use crate::cone::{Marcher, Seed, Task};
use crate::distance::Origin;
use crate::halt::Halt;
use crate::pile::Pile;
use crate::stars::Stars;

/// Fills to a height over the datum, and gives the volume that this took. The boundary cuts the
/// pile off: no sand is lost over it.
///
/// `vertices` are those that sand reaches straight from the place, and `nearest` gives the place's
/// nearest point to another. Only the vertices at its rim need be marched from.
pub fn fill(
    pile: &mut Pile<impl Stars>,
    marcher: &mut Marcher,
    ceiling: f64,
    vertices: &[u32],
    nearest: &dyn Fn(Point) -> Point,
) -> Result<f64, Halt> {
    let mut inside = vec![false; pile.thickness.len()];
    for &vertex in vertices {
        pile.check()?;
        inside[vertex as usize] = nearest(pile.stars.point(vertex)) == pile.stars.point(vertex);
    }
    let (mut seeds, mut volume) = (Vec::new(), 0.0);
    for &vertex in vertices {
        if pile.stars.neighbours(vertex).chain([vertex]).all(|other| inside[other as usize]) {
            let depth = (ceiling - pile.surface(vertex)).max(0.0);
            pile.thickness[vertex as usize] += depth;
            volume += depth * pile.stars.area(vertex);
        } else {
            seeds.push(Seed { vertex, station: seeds.len() as u32, bend: None });
        }
    }
    let origin = Origin::Place(nearest);
    let task = Task { origin, seeds: &seeds, volume: f64::INFINITY, ceiling, spills: false };
    let cone = marcher.march(pile, &task)?;
    let feet: Vec<Point> =
        seeds.iter().map(|seed| nearest(pile.stars.point(seed.vertex))).collect();
    marcher.deposit(pile, &cone, cone.volume, None, |seed, _| feet[seed as usize]);
    Ok(volume + cone.volume)
}
