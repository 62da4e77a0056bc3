//! The active set, laid out for the solver's loops.
//!
//! Its rim is an open boundary at the present height of the sand. If no flux
//! crosses the rim, the patch's solution extends by zero to one on the whole mesh.

use sandflux_linalg::{ABSENT, Solver};
use sandflux_nonlinearity::SlopeBound;
use sandflux_scheme::Boundary;
use sandflux_spaces::rt0;
use sandflux_stepping::{ActiveSet, parallel};

use crate::problem::StepProblem;

/// Cells or edges to a task. Sums go by chunks, so threads change no result.
pub(crate) const CHUNK: usize = 2048;

/// A cell of the patch.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pub index: u32,
    /// Its edges in the patch; `ABSENT` for walls.
    pub edges: [u32; 3],
    /// 1 where an edge's flux is out of this cell, −1 where into it, 0 for walls.
    pub signs: [f64; 3],
    /// τ/|σ|: the thickness lost for a unit of outflow.
    pub drain: f64,
    /// g − w0: the thickness if nothing moved.
    pub load: f64,
    pub bound: SlopeBound,
}

impl Cell {
    #[inline]
    pub fn outflows(&self, flux: &[f64]) -> [f64; 3] {
        [0, 1, 2].map(|i| flux.get(self.edges[i] as usize).map_or(0.0, |flux| self.signs[i] * flux))
    }

    #[inline]
    pub fn thickness(&self, outflows: [f64; 3]) -> f64 {
        self.load - self.drain * (outflows[0] + outflows[1] + outflows[2])
    }
}

/// A cell on an edge, and the edge's place in it.
#[derive(Clone, Copy)]
pub(crate) struct Side {
    pub cell: u32,
    pub slot: u8,
}

/// What lies on the far side of an edge.
#[derive(Clone, Copy)]
pub(crate) enum Beyond {
    Cell(Side),
    Outside {
        /// The thickness there.
        trace: f64,
        /// Whether it has no sand to give.
        one_way: bool,
        /// Whether it is the rest of the mesh, not the boundary.
        rim: bool,
    },
}

/// An edge of the patch. Its flux counts from `near` to `far`.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub facet: u32,
    pub near: Side,
    pub far: Beyond,
    pub measure: f64,
    /// The size h of the cells on it.
    pub width: f64,
    /// The flux that changes the thickness of the smaller of them by k0·h.
    pub capacity: f64,
}

/// The flux that only the smoothing lets through, and that is taken as zero.
#[derive(Clone, Copy)]
pub(crate) struct Cutoff {
    /// The most for a unit of an edge's length.
    pub flux: f64,
    /// The most in units of its capacity, which decides on cells far smaller than the rest.
    pub share: f64,
}

impl Cutoff {
    pub const NONE: Self = Self { flux: 0.0, share: 0.0 };

    pub fn on(self, edge: &Edge) -> f64 {
        (self.flux * edge.measure).min(self.share * edge.capacity)
    }
}

impl Edge {
    /// Its one or two sides in the patch.
    pub fn sides(&self) -> impl Iterator<Item = Side> + use<> {
        let far = if let Beyond::Cell(far) = self.far { Some(far) } else { None };
        std::iter::once(self.near).chain(far)
    }

    pub fn cells(&self) -> impl Iterator<Item = usize> + use<> {
        self.sides().map(|side| side.cell as usize)
    }
}

#[derive(Default)]
pub(crate) struct ActiveMesh {
    pub cells: Vec<Cell>,
    pub edges: Vec<Edge>,
}

impl ActiveMesh {
    pub fn new(problem: &StepProblem<'_>, active: &ActiveSet) -> Self {
        let (ground, mesh) = (problem.ground, &*problem.ground.mesh);
        let mut cells: Vec<Cell> = Vec::with_capacity(active.cells().count());
        let mut edges: Vec<Edge> = Vec::with_capacity(cells.capacity() * 8 / 5);
        let mut edge_of = vec![0; mesh.facet_count()];
        for index in active.cells() {
            let mut cell = lone_cell(problem, index);
            let width = ground.width(index);
            let capacity = ground.repose * width / cell.drain;
            for (slot, &facet) in mesh.cell_facets(index).iter().enumerate() {
                let side = Side { cell: cells.len() as u32, slot: slot as u8 };
                let known: &mut u32 = &mut edge_of[facet as usize];
                if let Some(edge) = known.checked_sub(1) {
                    let shared = &mut edges[edge as usize];
                    (shared.far, shared.capacity) =
                        (Beyond::Cell(side), shared.capacity.min(capacity));
                    (cell.edges[slot], cell.signs[slot]) = (edge, -1.0);
                } else if let Some(far) = outside(problem, index, facet as usize) {
                    (cell.edges[slot], cell.signs[slot]) = (edges.len() as u32, 1.0);
                    let measure = mesh.facet_measure(facet as usize);
                    edges.push(Edge { facet, near: side, far, measure, width, capacity });
                    *known = edges.len() as u32;
                }
            }
            cells.push(cell);
        }
        Self { cells, edges }
    }

    /// The mean size h of the cells.
    pub fn mean_width(&self) -> f64 {
        self.edges.iter().map(|edge| edge.width).sum::<f64>() / self.edges.len() as f64
    }

    pub fn analyse(&self, problem: &StepProblem<'_>, solver: &mut Solver) {
        let unknown = |edge: u32| if (edge as usize) < self.edges.len() { edge } else { ABSENT };
        let unknowns: Vec<_> = self.cells.iter().map(|cell| cell.edges.map(unknown)).collect();
        let mut centres = vec![[0.0; 2]; self.cells.len()];
        parallel::fill(&mut centres, CHUNK, |k| {
            problem.ground.mesh.centre(self.cells[k].index as usize)
        });
        solver.analyse(self.edges.len(), &unknowns, &centres);
    }

    /// 1 if an edge's flux has the sign of its facet's RT0 coefficient, and −1 if not.
    pub fn orientation(&self, problem: &StepProblem<'_>, edge: &Edge) -> f64 {
        rt0::sign(
            &problem.ground.mesh,
            self.cells[edge.near.cell as usize].index as usize,
            edge.facet as usize,
        )
    }

    /// The cells outside the patch that exchange more than `cutoff` with it.
    pub fn reached(&self, problem: &StepProblem<'_>, flux: &[f64], cutoff: Cutoff) -> Vec<usize> {
        let crossed = self.edges.iter().zip(flux).filter(|&(edge, &flux)| match edge.far {
            Beyond::Outside { rim: true, one_way, .. } => {
                (if one_way { flux } else { flux.abs() }) > cutoff.on(edge)
            }
            _ => false,
        });
        let near = |edge: &Edge| self.cells[edge.near.cell as usize].index as usize;
        crossed
            .filter_map(|(edge, _)| problem.ground.mesh.across(near(edge), edge.facet as usize))
            .collect()
    }
}

/// What is across a facet if it is not in the patch; `None` for a wall.
fn outside(problem: &StepProblem<'_>, cell: usize, facet: usize) -> Option<Beyond> {
    match (problem.ground.mesh.across(cell, facet), problem.ground.boundary[facet]) {
        (Some(other), _) => Some(Beyond::Outside {
            trace: problem.state.traces[facet],
            one_way: problem.is_dry(other),
            rim: true,
        }),
        (None, Boundary::Wall) => None,
        (None, kind) => {
            Some(Beyond::Outside { trace: 0.0, one_way: kind == Boundary::Outflow, rim: false })
        }
    }
}

/// A cell with walls all round.
fn lone_cell(problem: &StepProblem<'_>, index: usize) -> Cell {
    let (ground, mesh) = (problem.ground, &*problem.ground.mesh);
    Cell {
        index: index as u32,
        edges: [ABSENT; 3],
        signs: [0.0; 3],
        drain: problem.step.tau / mesh.measure(index),
        load: problem.state.thickness[index] + ground.poured(problem.step, index),
        bound: problem.form.bound(ground, index),
    }
}
