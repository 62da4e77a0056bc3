//! The support between the vertices of the mesh.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use sandflux_mesh::plane::length;

use crate::location::central_gradient;
use crate::setup::Height;
use crate::{Location, Mesh, Point, Setup};

/// The step of the differences that give a slope, in barycentric coordinates.
const STEP: f64 = 1e-4;

/// A step is this many times as steep as the repose, and as the ground above and below it.
const ABRUPT: f64 = 4.0;

impl Setup {
    /// Whether r is so far above 1 that sand, and the support too, creep on any slope.
    #[doc(hidden)]
    pub fn creeps(&self) -> bool {
        self.r > 1.0 + 1e-6
    }

    /// The cells in which the support jumps, as far as the mesh can tell: each is steep, and has
    /// far gentler ground both at its highest vertex and at its lowest.
    #[doc(hidden)]
    pub fn steps_in_support(&self) -> Vec<usize> {
        let (mesh, support) = (&*self.mesh, &self.support);
        let slope = |cell| length(Location::Vertex.gradient(mesh, support, cell, [0.0; 3]));
        let slopes: Vec<f64> = (0..mesh.cell_count()).map(slope).collect();
        let mut gentlest = vec![f64::INFINITY; mesh.vertex_count()];
        for (corner, &vertex) in mesh.cells().iter().enumerate() {
            let least = &mut gentlest[vertex as usize];
            *least = least.min(slopes[corner / mesh.corners()]);
        }
        let is_step = |&cell: &usize| {
            let vertices = || mesh.cell(cell).iter().map(|&vertex| vertex as usize);
            let by_height = |a: &usize, b: &usize| support[*a].total_cmp(&support[*b]);
            let ends = vertices().min_by(by_height).into_iter().chain(vertices().max_by(by_height));
            slopes[cell] > ABRUPT * ends.map(|end| gentlest[end]).fold(self.repose, f64::max)
        };
        (0..mesh.cell_count()).filter(is_step).collect()
    }

    /// Gives the support between the vertices, where it is known. It must agree with
    /// [`support`](Self::support) at the vertices, and is evaluated only if a scheme asks.
    pub fn set_support_function(
        &mut self,
        height: impl Fn(Point) -> f64 + Send + Sync + RefUnwindSafe + 'static,
    ) {
        self.height = Some(Height(Arc::new(height)));
    }

    /// The support w0 at barycentric coordinates `at` in a cell: the case's formula, or the
    /// linear interpolant πʰw0 if only the values at the vertices are known.
    pub fn support_at(&self, cell: usize, at: [f64; 3]) -> f64 {
        match &self.height {
            Some(Height(height)) => height(position(&self.mesh, cell, at)),
            None => Location::Vertex.evaluate(&self.mesh, &self.support, cell, at),
        }
    }

    /// The gradient ∇w0 of [`support_at`](Self::support_at). On the cell's boundary it is the
    /// limit from inside the cell, so a crease along an edge has a slope on each side.
    pub fn support_gradient(&self, cell: usize, at: [f64; 3]) -> Point {
        let mesh = &*self.mesh;
        if self.height.is_none() {
            return Location::Vertex.gradient(mesh, &self.support, cell, at);
        }
        let (mut inside, margin) = (at, 2.0 * STEP);
        if at[..mesh.corners()].iter().any(|&l| l < margin) {
            let shrink = 1.0 - margin * mesh.corners() as f64;
            inside[..mesh.corners()].iter_mut().for_each(|l| *l = margin + shrink * *l);
        }
        central_gradient(mesh, cell, inside, STEP, |at| self.support_at(cell, at))
    }
}

fn position(mesh: &Mesh, cell: usize, at: [f64; 3]) -> Point {
    let origin = mesh.corner(cell, 0);
    (1..mesh.corners()).fold(origin, |sum, corner| {
        let point = mesh.corner(cell, corner);
        [0, 1].map(|k| sum[k] + at[corner] * (point[k] - origin[k]))
    })
}
