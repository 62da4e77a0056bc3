//! One pass of marching on a raster, from lines whose cones are known: the least key
//!
//! ```text
//! K(x) = min over y of K(y) + d(y, x),
//! ```
//!
//! where y runs along some chains, and d follows paths through the cells that a [`Rule`] leaves
//! open. A key is a length: a height over the slope, with either sign. Designs and reclaim differ
//! only in their chains and their rule.
//!
//! Each cell takes a source from a neighbour, and measures to it directly, so keys are exact where
//! a chain is in sight. A shadow shows as an excess of the keys over that measure on the ray's way.
//! Behind an obstacle its corner becomes a source.

mod edge;
mod ray;

use std::collections::{BTreeMap, HashMap};

use sandflux_mesh::plane::{along, minus};
use sandflux_raster::Grid;
use sandflux_scheme::{Cancel, Point};

use self::edge::Edge;
pub use self::edge::shares_on;
use crate::halt::Halt;

/// The bit of a mark that says that the cell's key is final.
const DONE: u32 = 1 << 31;
/// The buckets of the queue to a cell. A cell's key exceeds those on its ray by 0.7 cells or more,
/// so the order within a bucket does not matter.
const BUCKETS: f64 = 3.0;

/// A key that exceeds its offer by less than this share of a bucket is taken without a search.
const SLACK: f64 = 3e-3;

/// A column and a row. One before the first wraps round, and so lies off the grid.
type At = [u32; 2];

/// A point, or a line along which the key is linear between corners.
#[derive(Debug, Clone)]
pub struct Chain {
    /// Each corner, from the grid's origin, and its key.
    pub corners: Vec<(Point, f64)>,
    /// What the cells that it reaches first are counted to.
    pub owner: u32,
}

/// Given a cell and the key that arrives there: that key, or a greater one from which a new cone
/// starts, or `None` if the wave stops. It must not fall as the key rises.
pub trait Rule: Fn(usize, f64) -> Option<f64> {}

impl<F: Fn(usize, f64) -> Option<f64>> Rule for F {}

/// The keys on the cells that a pass reached.
pub struct Wave {
    grid: Grid,
    edges: Vec<Edge>,
    /// The key of each cell, or the least that it has been offered.
    keys: Vec<f64>,
    /// One more than the index of that key's source, or zero; with [`DONE`].
    marks: Vec<u32>,
    /// The cells in the order of their keys.
    order: Vec<u32>,
    /// The best edge on each cell that a chain passes through.
    seeds: HashMap<usize, u32>,
    queue: BTreeMap<i64, Vec<At>>,
    /// The buckets to a unit of length.
    density: f64,
}

impl Wave {
    /// Marches from some chains. The grid must have under 2³¹ cells.
    pub fn new(
        grid: &Grid,
        chains: &[Chain],
        rule: impl Rule,
        cancel: &Cancel,
    ) -> Result<Self, Halt> {
        let cells = grid.size[0] * grid.size[1];
        let mut wave = Self {
            grid: Grid { origin: [0.0; 2], ..*grid },
            edges: Vec::new(),
            keys: vec![0.0; cells],
            marks: vec![0; cells],
            order: Vec::new(),
            seeds: HashMap::new(),
            queue: BTreeMap::new(),
            density: BUCKETS / grid.cell[0].min(grid.cell[1]),
        };
        chains.iter().for_each(|chain| wave.sow(chain, &rule));
        while let Some((bucket, cells)) = wave.queue.pop_first() {
            if cancel.is_cancelled() {
                return Err(Halt::Cancelled);
            }
            cells.into_iter().for_each(|at| wave.visit(at, bucket, &rule));
        }
        Ok(wave)
    }

    /// Each cell that was reached, with its key and its owner.
    pub fn cells(&self) -> impl Iterator<Item = (usize, f64, usize)> + '_ {
        let cells = self.order.iter().map(|&cell| cell as usize);
        cells.map(|cell| (cell, self.keys[cell], self.edge_of(cell).owner as usize))
    }

    /// Carries each cell's `volume` back along the rays. `moved` hears of each volume that passes a
    /// cell, times how far it goes there.
    pub fn carry(&self, volume: impl Fn(usize) -> f64, mut moved: impl FnMut(usize, Point)) {
        let (mut demand, columns) = (vec![0.0; self.keys.len()], self.grid.size[0] as u32);
        for &cell in self.order.iter().rev() {
            let (at, cell) = ([cell % columns, cell / columns], cell as usize);
            let (flow, point) = (demand[cell] + volume(cell), self.point(at));
            let foot = self.edge_of(cell).reach(point).1;
            let Some((ends, share)) = self.crossing(at, foot) else {
                moved(cell, minus(point, foot).map(|span| flow * span));
                continue;
            };
            let from = along(self.point(ends[0]), self.point(ends[1]), share);
            let span = minus(point, from).map(|span| flow * span / 2.0);
            moved(cell, span);
            let parents = ends.map(|end| self.done(end));
            for (own, other, share) in [(0, 1, 1.0 - share), (1, 0, share)] {
                if let Some(parent) = parents[own].or(parents[other]) {
                    demand[parent] += share * flow;
                    moved(parent, span.map(|span| share * span));
                }
            }
        }
    }

    fn sow(&mut self, chain: &Chain, rule: &impl Rule) {
        let sides = chain.corners.len().saturating_sub(1).max(chain.corners.len().min(1));
        for side in 0..sides {
            let [from, to] =
                [side, side + 1].map(|k| chain.corners[k.min(chain.corners.len() - 1)]);
            let (source, mut edge) = (self.edges.len() as u32, Edge::new(from, to, chain.owner));
            edge.joined = [side > 0, side + 1 < sides];
            self.edges.push(edge);
            let spacing = 0.5 * self.grid.cell[0].min(self.grid.cell[1]);
            for share in shares_on(&self.grid, [from.0, to.0], spacing) {
                for place in Grid::cells_at(self.grid.steps(along(from.0, to.0, share))) {
                    let Some(cell) = self.grid.index(place) else { continue };
                    let at = place.map(|k| k as u32);
                    if self.offer(at, cell, edge.reach(self.point(at)).0, source, rule) {
                        self.seeds.insert(cell, source);
                    }
                }
            }
        }
    }

    /// Says whether the offer is the best so far.
    #[inline]
    fn offer(&mut self, at: At, cell: usize, key: f64, source: u32, rule: &impl Rule) -> bool {
        let is_better = |key: &f64| self.marks[cell] == 0 || *key < self.keys[cell];
        let Some(key) = rule(cell, key).filter(is_better) else { return false };
        self.enqueue(at, cell, key, source);
        true
    }

    #[inline]
    fn enqueue(&mut self, at: At, cell: usize, key: f64, source: u32) {
        (self.keys[cell], self.marks[cell]) = (key, source + 1);
        self.queue.entry(self.bucket(key)).or_default().push(at);
    }

    #[inline]
    fn bucket(&self, key: f64) -> i64 {
        // Rounding towards zero would make one bucket twice as wide.
        (key * self.density) as i64 - i64::from(key < 0.0)
    }

    /// Takes up an offer. It took the ray to be as clear as its neighbour's, which is checked first.
    #[inline]
    fn visit(&mut self, at: At, bucket: i64, rule: &impl Rule) {
        let cell = at[1] as usize * self.grid.size[0] + at[0] as usize;
        let (mark, offered) = (self.marks[cell], self.keys[cell]);
        if mark == 0 || mark & DONE != 0 || self.bucket(offered) > bucket {
            return;
        }
        let found = match self.ray(at, mark - 1) {
            Some(key) if key <= offered + SLACK / self.density => Some((key, mark - 1, None)),
            _ => self.earliest(at, cell),
        };
        let passed = found.and_then(|found| Some((found, rule(cell, found.0)?)));
        let Some(((arrival, mut source, corner), key)) = passed else {
            self.marks[cell] = 0;
            return;
        };
        if self.bucket(key) > bucket {
            return self.enqueue(at, cell, key, source);
        }
        if let Some(start) = if key > arrival { Some((self.point(at), key)) } else { corner } {
            self.edges.push(Edge::new(start, start, self.edges[source as usize].owner));
            source = self.edges.len() as u32 - 1;
        }
        (self.keys[cell], self.marks[cell]) = (key, DONE | (source + 1));
        self.order.push(cell as u32);
        let excess = key - self.edges[source as usize].reach(self.point(at)).0;
        // Only cells that share a side pass the wave on, so a wall one cell thick holds at any angle.
        for step in [[1, 0], [-1, 0], [0, 1], [0, -1]] {
            let next = beside(at, step);
            let is_due = |&other: &usize| self.marks[other] & DONE == 0;
            if let Some(other) = self.index(next).filter(is_due) {
                let (key, source) = self.descend(source, self.point(next));
                self.offer(next, other, key + excess, source, rule);
            }
        }
    }

    /// The least key at a point from an edge or those that follow it in its chain, and which that is.
    #[inline]
    fn descend(&self, mut source: u32, point: Point) -> (f64, u32) {
        let mut key = self.edges[source as usize].reach(point).0;
        for (end, step) in [(0, -1), (1, 1)] {
            while self.edges[source as usize].joined[end] {
                let next = source.wrapping_add_signed(step);
                match self.edges[next as usize].reach(point).0 {
                    lower if lower < key => (key, source) = (lower, next),
                    _ => break,
                }
            }
        }
        (key, source)
    }

    /// Keys that differ by less are equal.
    #[inline]
    fn rounding(&self) -> f64 {
        1e-7 * self.grid.cell[0]
    }

    #[inline]
    fn edge_of(&self, cell: usize) -> &Edge {
        &self.edges[(self.marks[cell] & !DONE) as usize - 1]
    }

    #[inline]
    fn point(&self, at: At) -> Point {
        [0, 1].map(|k| (f64::from(at[k] as i32) + 0.5) * self.grid.cell[k])
    }

    #[inline]
    fn index(&self, at: At) -> Option<usize> {
        let ([column, row], [columns, rows]) = (at.map(|k| k as usize), self.grid.size);
        (column < columns && row < rows).then(|| row * columns + column)
    }

    /// The number of a cell whose key is final.
    #[inline]
    fn done(&self, at: At) -> Option<usize> {
        self.index(at).filter(|&cell| self.marks[cell] & DONE != 0)
    }

    /// Likewise for a neighbour, unless it touches only a corner with nothing open beside that.
    #[inline]
    fn joined(&self, at: At, next: At) -> Option<usize> {
        let is_open = || self.done([at[0], next[1]]).or(self.done([next[0], at[1]])).is_some();
        self.done(next).filter(|_| is_open())
    }
}

#[inline]
fn beside(at: At, step: [i32; 2]) -> At {
    [0, 1].map(|k| at[k].wrapping_add_signed(step[k]))
}

#[cfg(test)]
mod tests;
