//! The stars of a mesh of segments or triangles.

use sandflux_mesh::plane::{cross, dot, minus};
use sandflux_scheme::{Boundary, Mesh, Point, Setup};

use super::{Stars, Wedge};

/// The stars of a mesh. A vertex has the area a_v = Σ |σ|/(d + 1) of its cells σ.
pub struct MeshStars {
    dim: usize,
    origin: Point,
    points: Vec<Point>,
    areas: Vec<f64>,
    outlets: Vec<bool>,
    starts: Vec<u32>,
    wedges: Vec<Wedge>,
}

impl MeshStars {
    /// Those of a setup's mesh. Its `Open` and `Outflow` boundaries are outlets.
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
}

impl Stars for MeshStars {
    #[inline]
    fn dim(&self) -> usize {
        self.dim
    }

    fn origin(&self) -> Point {
        self.origin
    }

    #[inline]
    fn point(&self, vertex: u32) -> Point {
        self.points[vertex as usize]
    }

    #[inline]
    fn area(&self, vertex: u32) -> f64 {
        self.areas[vertex as usize]
    }

    #[inline]
    fn spacing(&self, vertex: u32) -> f64 {
        if self.dim == 1 { self.area(vertex) } else { self.area(vertex).sqrt() }
    }

    #[inline]
    fn is_outlet(&self, vertex: u32) -> bool {
        self.outlets[vertex as usize]
    }

    #[inline]
    fn wedges(&self, vertex: u32) -> impl Iterator<Item = Wedge> {
        let vertex = vertex as usize;
        self.wedges[self.starts[vertex] as usize..self.starts[vertex + 1] as usize].iter().copied()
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
