//! Nonlinear elimination: Newton's method on the few cells that hold the rest up.
//!
//! Late in a step, all that is unsettled is which cells at the pile's edge move. Each
//! of those takes several iterations to start or stop. They are solved here with their
//! neighbours, with the flux held fixed around them, at a fraction of the cost.

use sandflux_linalg::ABSENT;

use crate::iterate::{Iterate, Stage};
use crate::local::Laws;
use crate::patch::{ActiveMesh, Beyond, Cell, Edge, Side};
use crate::problem::StepProblem;
use crate::system::System;
use crate::tuning::Tuning;

/// Improves the iterate that `whole` last linearized, around the cells whose error is
/// above `aim`, and says whether it did. `system` is the room to work in.
pub(crate) fn eliminate(
    problem: &StepProblem<'_>,
    tuning: &Tuning,
    whole: &System,
    system: &mut System,
    iterate: &mut Iterate,
    stage: Stage,
    aim: f64,
) -> bool {
    let Some(cells) = surround(tuning, &whole.patch, whole.cells_above(aim)) else { return false };
    let (patch, edges) = part(&whole.patch, &cells);
    let mut local = Iterate {
        flux: edges.iter().map(|&edge| iterate.flux[edge]).collect(),
        flux_signs: edges.iter().map(|&edge| iterate.flux_signs[edge]).collect(),
        directions: cells.iter().map(|&cell| iterate.directions[cell]).collect(),
        expansions: cells.iter().map(|&cell| iterate.expansions[cell]).collect(),
    };
    system.move_to(problem, patch);
    let first = system.linearize(Laws::of(problem), &local, stage).worst();
    let mut worst = first;
    let affordable = tuning.local_work * whole.patch.cells.len() as f64 / cells.len() as f64;
    let mut steps = 0;
    while steps < tuning.local_steps.min(affordable as u32) {
        steps += 1;
        if !system.advance(Laws::of(problem), &mut local, stage).is_finite() {
            return false;
        }
        worst = system.linearize(Laws::of(problem), &local, stage).worst();
        if worst <= aim {
            break;
        }
    }
    tracing::trace!(cells = cells.len(), steps, first, worst, "local solve");
    if worst >= first {
        return false;
    }
    for (k, &edge) in edges.iter().enumerate() {
        (iterate.flux[edge], iterate.flux_signs[edge]) = (local.flux[k], local.flux_signs[k]);
    }
    for (k, &cell) in cells.iter().enumerate() {
        (iterate.directions[cell], iterate.expansions[cell]) =
            (local.directions[k], local.expansions[k]);
    }
    true
}

/// The seeds and some layers of neighbours, in ascending order, unless they are none or too many.
fn surround(
    tuning: &Tuning,
    patch: &ActiveMesh,
    seeds: impl Iterator<Item = usize>,
) -> Option<Vec<usize>> {
    let (mut inside, mut cells) = (vec![false; patch.cells.len()], Vec::new());
    cells.extend(seeds.filter(|&cell| !std::mem::replace(&mut inside[cell], true)));
    let mut done = 0;
    for _ in 0..tuning.local_layers {
        for k in std::mem::replace(&mut done, cells.len())..cells.len() {
            let edges = patch.cells[cells[k]].edges.map(|edge| patch.edges.get(edge as usize));
            let sides = edges.into_iter().flatten().flat_map(Edge::cells);
            cells.extend(sides.filter(|&cell| !std::mem::replace(&mut inside[cell], true)));
        }
        if cells.is_empty() || cells.len() as f64 > tuning.local_share * patch.cells.len() as f64 {
            return None;
        }
    }
    cells.sort_unstable();
    Some(cells)
}

/// Some cells as a patch of their own, and the place in the whole of each of its
/// fluxes. Those that lead to the other cells come last, and are not unknowns.
fn part(whole: &ActiveMesh, cells: &[usize]) -> (ActiveMesh, Vec<usize>) {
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
    let mut part = ActiveMesh {
        cells: cells.iter().map(|&cell| whole.cells[cell]).collect(),
        edges: Vec::new(),
    };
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
