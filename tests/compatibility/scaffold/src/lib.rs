//! The scheme `my-scheme`. It starts as a continuous, piecewise linear surface with a
//! piecewise constant flux.
//!
//! For another space of that kind, change [`Nodes`] and keep the solver. For any other
//! method, put your own state in [`Method`] and write its `step`.

use sandflux_primal::{Primal, Space};
use sandflux_scheme::{Error, Info, Location, Mesh, Scheme, Setup, Solution, Step, StepReport};

sandflux_scheme::export_scheme!(Method);

/// The state of one run.
pub struct Method {
    solver: Primal<Nodes>,
}

impl Scheme for Method {
    /// Declares the name, dimensions, boundaries, solvers and options.
    fn info() -> Info {
        Primal::<Nodes>::info()
    }

    /// `setup` has the mesh, the support, the boundary, the material and the options.
    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self { solver: Primal::new(setup)? })
    }

    /// Solves one step. After `Error::NotConverged`, the state must be as it was.
    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        let report = self.solver.step(step)?;
        tracing::debug!(step.time, report.iterations, "solved a step");
        Ok(report)
    }

    /// The surface and the flux. `with_field` adds more to the output files.
    fn solution(&self) -> Solution {
        self.solver.solution()
    }

    fn save(&self) -> Vec<f64> {
        self.solver.save()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        self.solver.restore(state)
    }
}

/// The space of the surface, with a node at each vertex.
pub struct Nodes;

impl Space for Nodes {
    const NAME: &'static str = "my-scheme";
    const SUMMARY: &'static str = "linear surface, constant flux";
    const POINTWISE_FLUX: bool = false;
    const LOCATION: Location = Location::Vertex;

    fn nodes(mesh: &Mesh, cell: usize) -> &[u32] {
        mesh.cell(cell)
    }

    /// The basis is φᵢ = 0 + 1·λᵢ, in barycentric coordinates λᵢ.
    fn basis(_mesh: &Mesh) -> (f64, f64) {
        (0.0, 1.0)
    }

    fn facet_nodes(mesh: &Mesh, facet: usize) -> Vec<usize> {
        mesh.facet(facet).iter().map(|&node| node as usize).collect()
    }

    fn from_vertices(_mesh: &Mesh, values: &[f64]) -> Vec<f64> {
        values.to_vec()
    }
}
