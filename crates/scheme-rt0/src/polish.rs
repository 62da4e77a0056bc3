//! Newton's method on the few cells that hold the rest up.
//!
//! Late in a step, all that is unsettled is which cells at the pile's edge move. Each
//! of those takes several iterations to start or stop. They are solved here with their
//! neighbours, with the flux held fixed around them, at a fraction of the cost.

use sandflux_linalg::ABSENT;

use crate::problem::Problem;
use crate::region::{Beyond, Cell, Edge, Iterate, Region, Side};
use crate::system::{Stage, System};

/// The layers of neighbours that go with an unsettled cell.
const LAYERS: usize = 4;
/// The greatest share of the region, and the most steps, that are worth a local solve.
const SHARE: f64 = 0.3;
const STEPS: usize = 8;

/// Improves the iterate that `whole` last linearized, around the cells whose error is
/// above `aim`, and says whether it did. `system` is the room to work in.
pub(crate) fn polish(
    problem: &Problem<'_>,
    whole: &System,
    system: &mut System,
    iterate: &mut Iterate,
    stage: Stage,
    aim: f64,
) -> bool {
    let Some(cells) = surround(&whole.region, whole.cells_above(aim)) else { return false };
    let (region, edges) = part(&whole.region, &cells);
    let mut local = Iterate {
        flux: edges.iter().map(|&edge| iterate.flux[edge]).collect(),
        senses: edges.iter().map(|&edge| iterate.senses[edge]).collect(),
        directions: cells.iter().map(|&cell| iterate.directions[cell]).collect(),
        covers: cells.iter().map(|&cell| iterate.covers[cell]).collect(),
    };
    system.move_to(problem, region);
    let first = system.linearize(&local, stage).worst();
    let mut worst = first;
    for _ in 0..STEPS {
        if !system.advance(&mut local, stage).is_finite() {
            return false;
        }
        worst = system.linearize(&local, stage).worst();
        if worst <= aim {
            break;
        }
    }
    if worst >= first {
        return false;
    }
    for (k, &edge) in edges.iter().enumerate() {
        (iterate.flux[edge], iterate.senses[edge]) = (local.flux[k], local.senses[k]);
    }
    for (k, &cell) in cells.iter().enumerate() {
        (iterate.directions[cell], iterate.covers[cell]) = (local.directions[k], local.covers[k]);
    }
    true
}

/// The seeds and `LAYERS` of neighbours, in ascending order, unless they are none or too many.
fn surround(region: &Region, seeds: impl Iterator<Item = usize>) -> Option<Vec<usize>> {
    let (mut inside, mut cells) = (vec![false; region.cells.len()], Vec::new());
    cells.extend(seeds.filter(|&cell| !std::mem::replace(&mut inside[cell], true)));
    let mut done = 0;
    for _ in 0..LAYERS {
        for k in std::mem::replace(&mut done, cells.len())..cells.len() {
            let edges = region.cells[cells[k]].edges.map(|edge| region.edges.get(edge as usize));
            let sides = edges.into_iter().flatten().flat_map(Edge::cells);
            cells.extend(sides.filter(|&cell| !std::mem::replace(&mut inside[cell], true)));
        }
        if cells.is_empty() || cells.len() as f64 > SHARE * region.cells.len() as f64 {
            return None;
        }
    }
    cells.sort_unstable();
    Some(cells)
}

/// Some cells as a region of their own, and the place in the whole of each of its
/// fluxes. Those that lead to the other cells come last, and are not unknowns.
fn part(whole: &Region, cells: &[usize]) -> (Region, Vec<usize>) {
    let side = |side: Side| {
        Some(Side { cell: cells.binary_search(&(side.cell as usize)).ok()? as u32, ..side })
    };
    let inner = |edge: &Edge| {
        let far = match edge.far {
            Beyond::Cell(far) => Beyond::Cell(side(far)?),
            outside @ Beyond::Outside { .. } => outside,
        };
        Some(Edge { near: side(edge.near)?, far, ..*edge })
    };
    let mut part =
        Region { cells: cells.iter().map(|&cell| whole.cells[cell]).collect(), edges: Vec::new() };
    let (mut places, mut held) = (Vec::new(), Vec::new());
    for (k, &cell) in cells.iter().enumerate() {
        let Cell { edges, signs, .. } = whole.cells[cell];
        for slot in (0..3).filter(|&slot| edges[slot] != ABSENT) {
            match inner(&whole.edges[edges[slot] as usize]) {
                Some(edge) if signs[slot] > 0.0 => {
                    for side in edge.sides() {
                        part.cells[side.cell as usize].edges[side.slot as usize] =
                            places.len() as u32;
                    }
                    part.edges.push(edge);
                    places.push(edges[slot] as usize);
                }
                Some(_) => {}
                None => held.push((k, slot, edges[slot] as usize)),
            }
        }
    }
    for (k, slot, edge) in held {
        part.cells[k].edges[slot] = places.len() as u32;
        places.push(edge);
    }
    (part, places)
}
