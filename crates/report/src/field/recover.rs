//! A continuous field, with a continuous slope, from a field in any space: what
//! contours and shading need.

use sandflux_mesh::{Mesh, Point};
use sandflux_scheme::Location;

use super::Scalar;

/// A value and a gradient at each vertex of a mesh of triangles.
pub(super) struct Recovered<'a> {
    mesh: &'a Mesh,
    pub values: Vec<f64>,
    gradients: Vec<Point>,
}

impl<'a> Recovered<'a> {
    /// At each vertex, the plane a + g·(x − vertex) nearest in least squares to the means of the
    /// cells around it. On the boundary, where they do not surround it, g comes from the nearby
    /// inner vertices. A linear field is recovered exactly, and a P1 field keeps its values.
    pub fn new(mesh: &'a Mesh, scalar: &Scalar) -> Self {
        let mut sums = vec![Sums::default(); mesh.vertex_count()];
        for cell in 0..mesh.cell_count() {
            let (centre, mean) = (mesh.centre(cell), scalar.at(mesh, cell, [1.0 / 3.0; 3]));
            for &vertex in mesh.cell(cell) {
                let from = mesh.points()[vertex as usize];
                sums[vertex as usize].add([centre[0] - from[0], centre[1] - from[1]], mean);
            }
        }
        let mut known = vec![true; mesh.vertex_count()];
        for &vertex in mesh.boundary_facets().flat_map(|facet| mesh.facet(facet)) {
            known[vertex as usize] = false;
        }
        let fit = |(sums, &known): (&Sums, &bool)| if known { sums.gradient() } else { [0.0; 2] };
        let mut gradients: Vec<Point> = sums.iter().zip(&known).map(fit).collect();
        // Twice, since a corner may have no inner vertex beside it.
        for _ in 0..2 {
            spread(mesh, &mut gradients, &mut known);
        }
        let values = if scalar.location == Location::Vertex {
            scalar.values.to_vec()
        } else {
            sums.iter().zip(&gradients).map(|(sums, &gradient)| sums.value(gradient)).collect()
        };
        Self { mesh, values, gradients }
    }

    #[inline]
    pub fn at(&self, cell: usize, at: [f64; 3]) -> f64 {
        Location::Vertex.evaluate(self.mesh, &self.values, cell, at)
    }

    /// n·l at a point, for a unit vector l towards the light, and the unit normal n of the
    /// field's graph stretched upwards by a factor.
    #[inline]
    pub fn light(&self, cell: usize, at: [f64; 3], stretch: f64, towards: [f64; 3]) -> f64 {
        let mut slope = [0.0; 2];
        for (&vertex, share) in self.mesh.cell(cell).iter().zip(at) {
            let [x, y] = self.gradients[vertex as usize];
            slope = [slope[0] + stretch * share * x, slope[1] + stretch * share * y];
        }
        let facing = towards[2] - slope[0] * towards[0] - slope[1] * towards[1];
        (facing / (1.0 + slope[0] * slope[0] + slope[1] * slope[1]).sqrt()).max(0.0)
    }
}

/// Gives each vertex without a gradient the mean of its neighbours' that have one.
fn spread(mesh: &Mesh, gradients: &mut [Point], known: &mut [bool]) {
    let mut counts = vec![0.0; known.len()];
    for facet in 0..mesh.facet_count() {
        let ends = mesh.facet(facet);
        let (a, b) = (ends[0] as usize, ends[1] as usize);
        if known[a] != known[b] {
            let (from, to) = if known[a] { (a, b) } else { (b, a) };
            counts[to] += 1.0;
            let mean =
                |k: usize| gradients[to][k] + (gradients[from][k] - gradients[to][k]) / counts[to];
            gradients[to] = [mean(0), mean(1)];
        }
    }
    for (known, count) in known.iter_mut().zip(counts) {
        *known |= count > 0.0;
    }
}

/// The sums over samples (x, y, z) that a plane's normal equations need.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    x: f64,
    y: f64,
    z: f64,
    xx: f64,
    xy: f64,
    yy: f64,
    xz: f64,
    yz: f64,
}

impl Sums {
    #[inline]
    fn add(&mut self, [x, y]: Point, z: f64) {
        self.count += 1.0;
        self.x += x;
        self.y += y;
        self.z += z;
        self.xx += x * x;
        self.xy += x * y;
        self.yy += y * y;
        self.xz += x * z;
        self.yz += y * z;
    }

    fn gradient(&self) -> Point {
        let &Self { count, x, y, z, .. } = self;
        let (xx, xy, yy) =
            (self.xx - x * x / count, self.xy - x * y / count, self.yy - y * y / count);
        let (xz, yz) = (self.xz - x * z / count, self.yz - y * z / count);
        let determinant = xx * yy - xy * xy;
        if determinant > 1e-9 * (xx + yy) * (xx + yy) {
            [(yy * xz - xy * yz) / determinant, (xx * yz - xy * xz) / determinant]
        } else {
            [0.0; 2]
        }
    }

    fn value(&self, gradient: Point) -> f64 {
        (self.z - gradient[0] * self.x - gradient[1] * self.y) / self.count
    }
}
