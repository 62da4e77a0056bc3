//! The fields of a run at any points, in the scheme's own spaces.

use rayon::prelude::*;
use sandflux_case::Domain;
use sandflux_engine::{Frame, Run};
use sandflux_mesh::Locator;
use sandflux_mesh::plane::distance;
use sandflux_scheme::{Mesh, Point, Solution};

use crate::simulation::Simulation;

/// The fields at one point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The support w0.
    pub support: f64,
    /// The thickness W − w0.
    pub thickness: f64,
    /// The flux Q.
    pub flux: Point,
}

impl Sample {
    /// The surface W.
    pub fn surface(&self) -> f64 {
        self.support + self.thickness
    }

    /// Those at the centres of a run's cells, in one of its frames.
    pub fn at_centres(run: &Run, frame: &Frame) -> Vec<Self> {
        let centre = [1.0 / run.mesh.corners() as f64; 3];
        let sample = |cell| Self::in_cell(&run.mesh, &frame.solution, (cell, centre));
        (0..run.mesh.cell_count()).map(sample).collect()
    }

    fn in_cell(mesh: &Mesh, solution: &Solution, (cell, at): (usize, [f64; 3])) -> Self {
        let [support, thickness] = [&solution.support, &solution.thickness]
            .map(|values| solution.location.evaluate(mesh, values, cell, at));
        Self { support, thickness, flux: solution.flux_at(mesh, cell, at) }
    }
}

impl Simulation {
    /// The fields at some points, in a frame of its [`run`](Self::run): the scheme's own polynomials
    /// in the cell that holds each point, and so of its full order. `None` outside the domain.
    ///
    /// Between a disc's rim and its mesh they are those of the nearest point of the mesh. Terrain
    /// beyond the mesh is bare.
    pub fn sample(&self, run: &Run, frame: &Frame, points: &[Point]) -> Vec<Option<Sample>> {
        let locator = Locator::new(&run.mesh);
        let is_in_disk = |point| match self.case.domain {
            Domain::Disk { centre, radius } => distance(point, centre) <= radius * (1.0 + 1e-12),
            _ => false,
        };
        let bare = |point| {
            let support = self.terrain()?.dem().at(point)?;
            Some(Sample { support, thickness: 0.0, flux: [0.0; 2] })
        };
        let sample = |&point: &Point| {
            point.iter().all(|x| x.is_finite()).then_some(())?;
            let found = locator.locate(point);
            let found = found.or_else(|| is_in_disk(point).then(|| locator.nearest(point)));
            found.map(|at| Sample::in_cell(&run.mesh, &frame.solution, at)).or_else(|| bare(point))
        };
        points.par_iter().with_min_len(1024).map(sample).collect()
    }
}
