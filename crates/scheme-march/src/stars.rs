//! The mesh as marching sees it: vertices, each with the cells round it.

use sandflux_mesh::plane::{cross, dot, minus};
use sandflux_scheme::{Boundary, Mesh, Point, Setup};

/// The far side of a triangle as seen from one of its corners, anticlockwise.
///
/// Every neighbour of a vertex begins exactly one of its wedges. A neighbour that begins no
/// triangle, on the boundary or in one dimension, has a wedge with both ends equal.
pub type Wedge = [u32; 2];

pub struct Stars {
    pub dim: usize,
    /// The point from which `points` are measured, so that map coordinates cost no accuracy.
    pub origin: Point,
    pub points: Vec<Point>,
    /// Each vertex's share of its cells, a_v = Σ |σ|/(d + 1).
    pub areas: Vec<f64>,
    /// Whether a vertex is on a facet over which sand leaves.
    pub outlets: Vec<bool>,
    starts: Vec<u32>,
    wedges: Vec<Wedge>,
}

impl Stars {
    pub fn new(setup: &Setup) -> Self {
        let Setup { mesh, boundary, support, .. } = setup;
        let cells = keep_ridges(mesh, support);
        let (count, origin) = (mesh.vertex_count(), mesh.points()[0]);
        let points: Vec<Point> = mesh.points().iter().map(|&point| minus(point, origin)).collect();
        let anticlockwise = |corners: &[u32]| {
            let &[a, b, c] = corners else { return None };
            let [u, v] = [b, c].map(|end| minus(points[end as usize], points[a as usize]));
            Some(if cross(u, v) > 0.0 { [a, b, c] } else { [a, c, b] })
        };

        let mut outlets = vec![false; count];
        // Each side of the outline, from the vertex that has no triangle beyond it.
        let mut rim = Vec::new();
        for facet in mesh.boundary_facets() {
            let ends = mesh.facet(facet);
            for &end in ends.iter().filter(|_| boundary[facet] != Boundary::Wall) {
                outlets[end as usize] = true;
            }
            if let Some(corners) = anticlockwise(mesh.cell(mesh.facet_cells(facet).0)) {
                let inner = corners.iter().position(|corner| !ends.contains(corner)).unwrap_or(0);
                rim.push([corners[(inner + 2) % 3], corners[(inner + 1) % 3]]);
            }
        }

        let mut starts = vec![0u32; count + 1];
        for &vertex in cells.iter().chain(rim.iter().map(|[from, _]| from)) {
            starts[vertex as usize + 1] += 1;
        }
        (0..count).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        let (mut next, mut wedges) = (starts.clone(), vec![[0; 2]; starts[count] as usize]);
        let mut add = |vertex: u32, wedge: Wedge| {
            wedges[next[vertex as usize] as usize] = wedge;
            next[vertex as usize] += 1;
        };
        let mut areas = vec![0.0; count];
        for (cell, corners) in cells.chunks_exact(mesh.corners()).enumerate() {
            match anticlockwise(corners) {
                Some([a, b, c]) => {
                    add(a, [b, c]);
                    add(b, [c, a]);
                    add(c, [a, b]);
                }
                None => (0..2).for_each(|end| add(corners[end], [corners[1 - end]; 2])),
            }
            let share = mesh.measure(cell) / corners.len() as f64;
            mesh.cell(cell).iter().for_each(|&corner| areas[corner as usize] += share);
        }
        rim.into_iter().for_each(|[from, to]| add(from, [to; 2]));
        Self { dim: mesh.dim(), origin, points, areas, outlets, starts, wedges }
    }

    #[inline]
    pub fn wedges(&self, vertex: u32) -> &[Wedge] {
        let vertex = vertex as usize;
        &self.wedges[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }

    #[inline]
    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.wedges(vertex).iter().map(|wedge| wedge[0])
    }

    #[inline]
    pub fn point(&self, vertex: u32) -> Point {
        self.points[vertex as usize]
    }

    /// The spacing h of the vertices near one.
    #[inline]
    pub fn spacing(&self, vertex: u32) -> f64 {
        let area = self.areas[vertex as usize];
        if self.dim == 1 { area } else { area.sqrt() }
    }

    /// The third corners of the triangles on an edge.
    pub fn beside(&self, [a, b]: [u32; 2]) -> impl Iterator<Item = u32> {
        let triangles = self.wedges(a).iter().filter(move |[p, q]| (*p == b) != (*q == b));
        triangles.map(move |&[p, q]| if p == b { q } else { p })
    }
}

/// The mesh's cells, with the diagonal of a rectangle turned where the other two corners are both
/// higher than its ends. On a grid, sand then passes only between cells that share a side, and a
/// wall that is one cell thick holds at any angle. The vertices keep their areas.
fn keep_ridges(mesh: &Mesh, support: &[f64]) -> Vec<u32> {
    let mut cells = mesh.cells().to_vec();
    for facet in 0..mesh.facet_count() {
        let (&[a, b], (first, Some(second))) = (mesh.facet(facet), mesh.facet_cells(facet)) else {
            continue;
        };
        let [c, d] = [first, second].map(|cell| mesh.cell(cell).iter().fold(a ^ b, |x, v| x ^ v));
        let height = |vertex: u32| support[vertex as usize];
        let is_square = |corner: u32| {
            let point = |vertex: u32| mesh.points()[vertex as usize];
            let [u, v] = [a, b].map(|end| minus(point(end), point(corner)));
            dot(u, v).abs() < 1e-4 * cross(u, v).abs()
        };
        if height(c).min(height(d)) > height(a).max(height(b)) && is_square(c) && is_square(d) {
            cells[3 * first..][..3].copy_from_slice(&[a, c, d]);
            cells[3 * second..][..3].copy_from_slice(&[b, c, d]);
        }
    }
    cells
}
