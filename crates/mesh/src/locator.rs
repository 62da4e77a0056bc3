//! Finds the cell that holds a point.

use crate::plane::{self, EMPTY, enclose};
use crate::{Mesh, Point, curve};

/// The number of children of a box.
const FAN: usize = 4;
/// How far below zero rounding may take a barycentric coordinate.
const SLACK: f64 = 1e-9;

/// A tree of boxes over a mesh's cells. A query takes logarithmic time on any grading.
#[derive(Debug, Clone)]
pub struct Locator<'a> {
    mesh: &'a Mesh,
    cells: Vec<u32>,
    /// Level 0 boxes runs of `FAN` cells, and each further level runs of the one below.
    levels: Vec<Vec<[Point; 2]>>,
}

/// The nearest point found so far.
struct Nearest {
    squared_distance: f64,
    cell: usize,
    at: [f64; 3],
}

impl<'a> Locator<'a> {
    /// Indexes a mesh.
    pub fn new(mesh: &'a Mesh) -> Self {
        let centres = (0..mesh.cell_count()).map(|cell| mesh.centre(cell));
        let cells = curve::order(centres, mesh.bounds());
        let leaf = |run: &[u32]| {
            let vertices = run.iter().flat_map(|&cell| mesh.cell(cell as usize));
            vertices.map(|&vertex| mesh.points()[vertex as usize]).fold(EMPTY, enclose)
        };
        let mut levels = vec![cells.chunks(FAN).map(leaf).collect::<Vec<_>>()];
        while let Some(top) = levels.last().filter(|top| top.len() > 1) {
            levels.push(top.chunks(FAN).map(|run| plane::bounds(run.as_flattened())).collect());
        }
        Self { mesh, cells, levels }
    }

    /// A cell that holds the point, and the point's barycentric coordinates in it. The boundary
    /// belongs to the mesh.
    pub fn locate(&self, point: Point) -> Option<(usize, [f64; 3])> {
        let [low, high] = self.levels[self.levels.len() - 1][0];
        let magnitude = low.iter().chain(&high).fold(0.0, |most: f64, x| most.max(x.abs()));
        let reach = 1e-12 * plane::distance(low, high) + 4.0 * f64::EPSILON * magnitude;
        self.within(point, reach * reach)
    }

    /// The cell and barycentric coordinates of the mesh's nearest point to `point`.
    pub fn nearest(&self, point: Point) -> (usize, [f64; 3]) {
        (self.locate(point).or_else(|| self.within(point, f64::INFINITY)))
            .unwrap_or((0, [1.0, 0.0, 0.0]))
    }

    fn within(&self, point: Point, squared_distance: f64) -> Option<(usize, [f64; 3])> {
        let mut best = Nearest { squared_distance, cell: usize::MAX, at: [0.0; 3] };
        self.descend(self.levels.len() - 1, 0, point, &mut best);
        (best.cell != usize::MAX).then_some((best.cell, best.at))
    }

    fn descend(&self, level: usize, node: usize, point: Point, best: &mut Nearest) {
        if level == 0 {
            for &cell in self.cells.iter().skip(node * FAN).take(FAN) {
                self.consider(cell as usize, point, best);
            }
            return;
        }
        let mut children: [(f64, usize); FAN] = std::array::from_fn(|k| {
            let child = node * FAN + k;
            let [low, high] = self.levels[level - 1].get(child).copied().unwrap_or(EMPTY);
            let gap = [0, 1].map(|k| (low[k] - point[k]).max(point[k] - high[k]).max(0.0));
            (plane::dot(gap, gap), child)
        });
        children.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for (squared_distance, child) in children {
            if squared_distance < best.squared_distance {
                self.descend(level - 1, child, point, best);
            }
        }
    }

    fn consider(&self, cell: usize, point: Point, best: &mut Nearest) {
        if best.squared_distance == 0.0 {
            return;
        }
        let at = self.mesh.barycentric(cell, point);
        if at.iter().all(|&weight| weight >= -SLACK) {
            *best = Nearest { squared_distance: 0.0, cell, at };
            return;
        }
        let corners = self.mesh.corners();
        for (first, second) in (0..corners).map(|corner| (corner, (corner + 1) % corners)) {
            let (a, b) = (self.mesh.corner(cell, first), self.mesh.corner(cell, second));
            let t = plane::foot(a, b, point);
            let gap = plane::span(plane::along(a, b, t), point);
            if plane::dot(gap, gap) < best.squared_distance {
                let mut at = [0.0; 3];
                (at[first], at[second]) = (1.0 - t, t);
                *best = Nearest { squared_distance: plane::dot(gap, gap), cell, at };
            }
        }
    }
}
