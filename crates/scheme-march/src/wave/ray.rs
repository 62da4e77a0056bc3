//! The key of one cell, given those of the cells round it.

use sandflux_mesh::plane::{distance, dot, minus};
use sandflux_scheme::Point;

use super::edge::Corner;
use super::{At, DONE, Wave, beside};

impl Wave {
    /// Where the ray to a point leaves the ring of a cell's neighbours: the one across a side, the one
    /// across a corner, and the second's share. `None` if the point is nearer than a cell's diagonal.
    #[inline]
    pub(super) fn crossing(&self, at: At, to: Point) -> Option<([At; 2], f64)> {
        let (ray, sides) = (minus(to, self.point(at)), self.grid.cell);
        if dot(ray, ray) < 0.999 * dot(sides, sides) {
            return None;
        }
        let [east, north] = ray.map(|part| if part < 0.0 { -1 } else { 1 });
        let [x, y] = [ray[0].abs() * sides[1], ray[1].abs() * sides[0]];
        let (step, share) = if x > y { ([east, 0], y / x) } else { ([0, north], x / y) };
        Some(([beside(at, step), beside(at, [east, north])], share))
    }

    /// The key R(x) straight from a source, plus the excess Σ sₙ·(Kₙ − R(xₙ))₊ over the two
    /// neighbours that the ray passes between, with their shares. `None` if one is not reached.
    #[inline]
    pub(super) fn ray(&self, at: At, source: u32) -> Option<f64> {
        let edge = &self.edges[source as usize];
        let (key, foot) = edge.reach(self.point(at));
        let Some((ends, share)) = self.crossing(at, foot) else {
            return Some(key);
        };
        let mut excess = 0.0;
        for (end, share) in [(ends[0], 1.0 - share), (ends[1], share)] {
            if share > 1e-9 {
                let known = self.keys[self.joined(at, end)?];
                excess += share * (known - edge.reach(self.point(end)).0).max(0.0);
            }
        }
        Some(if excess > self.rounding() { key + excess } else { key })
    }

    /// The least key from any neighbour, and its source. If the path bends at that neighbour, also
    /// the neighbour's place and key.
    pub(super) fn earliest(&self, at: At, cell: usize) -> Option<(f64, u32, Option<Corner>)> {
        let (point, mut tried) = (self.point(at), [u32::MAX; 8]);
        let sown = |&source: &u32| (self.edges[source as usize].reach(point).0, source, None);
        let mut best = self.seeds.get(&cell).map(sown);
        let steps = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, 1], [1, -1], [-1, -1]];
        for (index, next) in steps.map(|step| beside(at, step)).into_iter().enumerate() {
            let Some(other) = self.joined(at, next) else { continue };
            let (source, corner) = ((self.marks[other] & !DONE) - 1, self.point(next));
            let bent = self.keys[other] + distance(corner, point);
            if best.is_none_or(|best| bent < best.0 - self.rounding()) {
                best = Some((bent, source, Some((corner, self.keys[other]))));
            }
            if !tried.contains(&source) {
                tried[index] = source;
                let source = self.descend(source, point).1;
                let straight = self.ray(at, source);
                let is_best = |key: &f64| best.is_none_or(|best| *key < best.0 + self.rounding());
                best = straight.filter(is_best).map(|key| (key, source, None)).or(best);
            }
        }
        best
    }
}
