//! The set of cells that a step is solved on.

use std::collections::VecDeque;

use sandflux_nonlinearity::vector::{add_scaled, norm};

use crate::ground::Ground;

/// A slope that is this share of its bound is critical: it moves at the least push.
pub const CRITICAL: f64 = 0.995;

/// The cells where sand may move in a step. The rest are taken to be at rest, and the
/// solver adds to the set if its solution shows that they are not.
#[derive(Debug, Clone)]
pub struct ActiveSet {
    inside: Vec<bool>,
}

impl ActiveSet {
    /// No cell.
    pub fn empty(ground: &Ground) -> Self {
        Self { inside: vec![false; ground.mesh.cell_count()] }
    }

    /// Every cell.
    pub fn full(ground: &Ground) -> Self {
        Self { inside: vec![true; ground.mesh.cell_count()] }
    }

    /// Adds the seeds, every critical slope that they touch, and all that is within
    /// `distance` and a couple of cells of those.
    ///
    /// A slope at its bound is taken whole, since the least push moves all of it.
    pub fn grow(
        &mut self,
        ground: &Ground,
        seeds: impl IntoIterator<Item = usize>,
        distance: f64,
        is_critical: impl Fn(usize) -> bool,
    ) {
        let mesh = &*ground.mesh;
        let mut queue: VecDeque<(usize, usize)> =
            seeds.into_iter().map(|cell| (cell, cell)).collect();
        for &(cell, _) in &queue {
            self.inside[cell] = true;
        }

        while let Some((cell, seed)) = queue.pop_front() {
            for next in
                mesh.cell_facets(cell).iter().filter_map(|&facet| mesh.across(cell, facet as usize))
            {
                if self.inside[next] {
                    continue;
                }
                let apart = norm(add_scaled(mesh.centre(next), -1.0, mesh.centre(seed)));
                let critical = is_critical(next);
                if critical || cell == seed || apart <= distance + 2.0 * ground.width(next) {
                    self.inside[next] = true;
                    queue.push_back((next, if critical { next } else { seed }));
                }
            }
        }
    }

    /// Whether a cell is in the set.
    pub fn contains(&self, cell: usize) -> bool {
        self.inside[cell]
    }

    /// The cells, in ascending order.
    pub fn cells(&self) -> impl Iterator<Item = usize> + '_ {
        self.inside.iter().enumerate().filter_map(|(cell, &inside)| inside.then_some(cell))
    }
}
