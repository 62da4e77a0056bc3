//! Puts a vertex where sand is poured, so that the mesh has the pile's peak.

use sandflux_mesh::Point;

use crate::triangles::Triangles;

/// A point with a barycentric coordinate under this is taken to lie on that edge.
const SNAP: f64 = 0.01;

impl Triangles {
    /// Splits the triangles that hold a point. The ground keeps its shape.
    pub fn insert(&mut self, focus: Point) {
        let Some((corners, weights)) = self.locate(focus) else { return };
        let kept = || corners.into_iter().zip(weights).filter(|&(_, weight)| weight >= SNAP);
        let ends: Vec<u32> = kept().map(|(vertex, _)| vertex).collect();
        if ends.len() < 2 {
            return;
        }
        let total: f64 = kept().map(|(_, weight)| weight).sum();
        let mean = |value: &dyn Fn(usize) -> f64| {
            let first = value(ends[0] as usize);
            first
                + kept().map(|(v, weight)| weight * (value(v as usize) - first)).sum::<f64>()
                    / total
        };
        let point = [0, 1].map(|k| mean(&|vertex| self.points[vertex][k]));
        let (height, new) = (mean(&|vertex| self.heights[vertex]), self.points.len() as u32);
        self.points.push(point);
        self.heights.push(height);

        let mut parts = Vec::new();
        let cells = self.cells.as_chunks_mut::<3>().0.iter_mut();
        for cell in cells.filter(|cell| ends.iter().all(|end| cell.contains(end))) {
            let whole = *cell;
            let part = |end: u32| whole.map(|vertex| if vertex == end { new } else { vertex });
            *cell = part(ends[0]);
            parts.extend(ends[1..].iter().flat_map(|&end| part(end)));
        }
        self.cells.extend(parts);
    }

    /// The corners of a triangle that holds a point, and its barycentric coordinates there.
    fn locate(&self, point: Point) -> Option<([u32; 3], [f64; 3])> {
        self.cells.as_chunks::<3>().0.iter().find_map(|&corners| {
            let arms = corners.map(|v| [0, 1].map(|k| self.points[v as usize][k] - point[k]));
            let areas = [(1, 2), (2, 0), (0, 1)]
                .map(|(i, j): (usize, usize)| arms[i][0] * arms[j][1] - arms[i][1] * arms[j][0]);
            let total: f64 = areas.iter().sum();
            let within = areas.iter().all(|area| area * total >= -1e-9 * total * total);
            within.then(|| (corners, areas.map(|area| area / total)))
        })
    }
}
