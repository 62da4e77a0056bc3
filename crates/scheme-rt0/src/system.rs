//! Assembles and solves the linearized equations of a patch, for either solver.

use sandflux_linalg::{Block, NotFinite, Solver, vectorized};
use sandflux_nonlinearity::lanes::LANES;
use sandflux_nonlinearity::vector::norm;
use sandflux_stepping::parallel;

use crate::form::Form;
use crate::iterate::{Iterate, Stage};
use crate::law::{FluxSign, Friction, Half, Row, balance};
use crate::local::{Laws, Local};
use crate::pack::Pack;
use crate::patch::{ActiveMesh, Beyond, CHUNK, Edge, Side};
use crate::problem::StepProblem;
use crate::residuals::{Errors, Residuals};

const PACKS: usize = CHUNK / LANES;
/// The exact penalty on inflow by a one-way edge, in units of the steepest bound on it: more
/// than any fall of the surface across half a cell. Before a cell that is dug deeper than that,
/// the penalty is twice the fall.
const PENALTY: f64 = 4.0;

pub(crate) struct System {
    pub patch: ActiveMesh,
    solver: Solver,
    packs: Vec<Pack>,
    locals: Vec<Local>,
    blocks: Vec<[Block; LANES]>,
    /// Each edge's row, and its relative defect.
    rows: Vec<(Row, f64)>,
    change: Vec<f64>,
}

impl System {
    /// A system on no patch yet.
    pub fn new() -> Self {
        Self {
            patch: ActiveMesh::default(),
            solver: Solver::new(0, &[], &[]),
            packs: Vec::new(),
            locals: Vec::new(),
            blocks: Vec::new(),
            rows: Vec::new(),
            change: Vec::new(),
        }
    }

    /// Moves to a patch, in the same memory. The whole mesh is analysed only once.
    pub fn move_to(&mut self, problem: &StepProblem<'_>, patch: ActiveMesh) {
        let whole = problem.ground.mesh.cell_count();
        if patch.cells.len() < whole || self.patch.cells.len() < whole {
            patch.analyse(problem, &mut self.solver);
        }
        if !patch.cells.is_empty() {
            self.packs.resize(patch.cells.len().div_ceil(LANES), Pack::new(problem, &patch.cells));
        }
        parallel::fill(&mut self.packs, PACKS, |k| Pack::new(problem, &patch.cells[k * LANES..]));
        self.locals.resize(self.packs.len(), Local::default());
        self.blocks.resize(self.packs.len(), Default::default());
        self.rows.resize(patch.edges.len(), Default::default());
        self.change.resize(patch.edges.len(), 0.0);
        self.patch = patch;
    }

    /// Evaluates the equations at an iterate.
    pub fn linearize(&mut self, laws: Laws<'_>, iterate: &Iterate, stage: Stage) -> Residuals {
        Residuals {
            misfit: self.linearize_cells(laws, iterate, stage),
            defect: self.linearize_edges(laws.form, iterate, stage),
        }
    }

    fn linearize_cells(&mut self, laws: Laws<'_>, iterate: &Iterate, stage: Stage) -> Errors {
        let flux = &iterate.flux;
        let own = iterate.directions.chunks(CHUNK).zip(iterate.expansions.chunks(CHUNK));
        let chunks = self.packs.chunks(PACKS).zip(self.locals.chunks_mut(PACKS)).zip(own);
        let tallies = parallel::map(chunks, |((packs, locals), (directions, expansions))| {
            let own = directions.chunks(LANES).zip(expansions.chunks(LANES));
            vectorized(
                #[inline(always)]
                || {
                    let mut misfits = Errors::default();
                    for ((pack, local), (directions, expansions)) in
                        packs.iter().zip(locals).zip(own)
                    {
                        laws.linearize(stage, pack, flux, directions, expansions, local);
                        local.misfit.0[..expansions.len()].iter().for_each(|&x| misfits.record(x));
                    }
                    misfits
                },
            )
        });
        tallies.fold(Errors::default(), Errors::join)
    }

    fn linearize_edges(&mut self, form: Form, iterate: &Iterate, stage: Stage) -> Errors {
        let (patch, locals) = (&self.patch, &self.locals);
        let own = self.rows.chunks_mut(CHUNK).zip(self.change.chunks_mut(CHUNK));
        let chunks = patch.edges.chunks(CHUNK).zip(own).enumerate();
        let tallies = parallel::map(chunks, |(chunk, (edges, (rows, change)))| {
            let mut defects = Errors::default();
            for (index, ((edge, row), change)) in
                (chunk * CHUNK..).zip(edges.iter().zip(rows).zip(change))
            {
                let sign = || {
                    FluxSign::new(
                        iterate.flux[index],
                        iterate.flux_signs[index],
                        stage.mu * edge.measure,
                        stage.newton_weight,
                    )
                };
                let (near, far) = (half(locals, edge.near), far_half(patch, locals, edge));
                let balance = balance(form.edge_bounds(&near, &far), &near, &far, edge.width, sign);
                let defect = balance.defect.abs() / (balance.row.bounds[0] * edge.width);
                defects.record(defect);
                (*row, *change) = ((balance.row, defect), -balance.residual);
            }
            defects
        });
        tallies.fold(Errors::default(), Errors::join)
    }

    /// Takes one step from the iterate last given to `linearize`, at the same stage,
    /// and returns Σ|dQ| / Σ|Q|, which is infinite if the step broke down.
    pub fn advance(&mut self, laws: Laws<'_>, iterate: &mut Iterate, stage: Stage) -> f64 {
        self.assemble();
        if let Err(NotFinite { .. }) = self.solver.factor(self.blocks.as_flattened()) {
            return f64::INFINITY;
        }
        self.solver.solve(&mut self.change);
        self.update_cells(laws, iterate, stage);
        let [moved, size, floor] = self.update_edges(iterate, stage);
        if moved.is_finite() {
            moved / size.max(floor).max(f64::MIN_POSITIVE)
        } else {
            f64::INFINITY
        }
    }

    fn assemble(&mut self) {
        let rows = &self.rows;
        let cells = self.packs.chunks(PACKS).zip(self.locals.chunks(PACKS));
        parallel::for_each(
            cells.zip(self.blocks.chunks_mut(PACKS)),
            |((packs, locals), blocks)| {
                vectorized(
                    #[inline(always)]
                    || {
                        for ((pack, local), blocks) in packs.iter().zip(locals).zip(blocks) {
                            local.assemble(pack, rows, blocks);
                        }
                    },
                );
            },
        );
    }

    fn update_cells(&self, laws: Laws<'_>, iterate: &mut Iterate, stage: Stage) {
        let fluxes = [&iterate.flux[..], &self.change];
        let own = iterate.directions.chunks_mut(CHUNK).zip(iterate.expansions.chunks_mut(CHUNK));
        parallel::for_each(
            self.packs.chunks(PACKS).zip(self.locals.chunks(PACKS)).zip(own),
            |((packs, locals), (directions, expansions))| {
                let own = directions.chunks_mut(LANES).zip(expansions.chunks_mut(LANES));
                vectorized(
                    #[inline(always)]
                    || {
                        for ((pack, local), (directions, expansions)) in
                            packs.iter().zip(locals).zip(own)
                        {
                            laws.update(stage, pack, local, fluxes, directions, expansions);
                        }
                    },
                );
            },
        );
    }

    /// Returns Σ|dQ|, Σ|Q| and Σμ·|e|.
    fn update_edges(&self, iterate: &mut Iterate, stage: Stage) -> [f64; 3] {
        let own = iterate.flux.chunks_mut(CHUNK).zip(iterate.flux_signs.chunks_mut(CHUNK));
        let chunks = self.patch.edges.chunks(CHUNK).zip(self.change.chunks(CHUNK)).zip(own);
        let sums = parallel::map(chunks, |((edges, change), (flux, flux_signs))| {
            let mut sums = [0.0; 3];
            for (((edge, change), flux), y) in edges.iter().zip(change).zip(flux).zip(flux_signs) {
                let sign = FluxSign::new(*flux, *y, stage.mu * edge.measure, stage.newton_weight);
                *y = (sign.smooth + sign.slope * change).clamp(-1.0, 1.0);
                *flux += change;
                sums = [
                    sums[0] + change.abs(),
                    sums[1] + flux.abs(),
                    sums[2] + stage.mu * edge.measure,
                ];
            }
            sums
        });
        sums.fold([0.0; 3], |total, sums| [0, 1, 2].map(|k| total[k] + sums[k]))
    }

    /// The cells with an error above `bound` at the last iterate linearized, some of them twice.
    pub fn cells_above(&self, bound: f64) -> impl Iterator<Item = usize> + '_ {
        let misfits = self.locals.iter().flat_map(|local| local.misfit.0);
        let misfits = (0..self.patch.cells.len()).zip(misfits).filter(move |&(_, x)| x > bound);
        let defects = self.patch.edges.iter().zip(&self.rows).filter(move |(_, row)| row.1 > bound);
        misfits.map(|(cell, _)| cell).chain(defects.flat_map(|(edge, _)| edge.cells()))
    }

    /// The thickness on an edge as its near cell sees it, at the last iterate linearized.
    pub fn trace(&self, edge: usize) -> f64 {
        let near = half(&self.locals, self.patch.edges[edge].near);
        near.height - self.rows[edge].0.bounds[0] * near.dual
    }

    /// Whether no edge carries more than this flux.
    pub fn is_still(&self, iterate: &Iterate, flux: f64) -> bool {
        self.patch
            .edges
            .iter()
            .zip(&iterate.flux)
            .all(|(edge, own)| own.abs() <= flux * edge.measure)
    }

    /// The sum of |z| − 1 over the cells where it is positive, for each cell whose sand moves.
    pub fn mean_overshoot(&self, iterate: &Iterate, typical: f64) -> f64 {
        let fluxes = self
            .packs
            .iter()
            .flat_map(|pack| norm(pack.at_corner(pack.outflows(&iterate.flux), 0)).0);
        let (mut overshoot, mut moving) = (0.0, 0.0_f64);
        for (directions, flux) in iterate.directions.iter().zip(fluxes) {
            overshoot += directions.iter().map(|&z| norm(z) - 1.0).fold(0.0, f64::max);
            moving += f64::from(flux > 1e-3 * typical);
        }
        overshoot / moving.max(1.0)
    }

    /// The greatest excess of the slope over its bound, at the last iterate
    /// linearized: M·(|q|^(r−1)·|z| − 1) at a corner, or the defect of an edge over h.
    pub fn slope_excess(
        &self,
        laws: Laws<'_>,
        iterate: &Iterate,
        stage: Stage,
        residuals: Residuals,
    ) -> f64 {
        let cells = self.packs.chunks(PACKS).zip(self.locals.chunks(PACKS));
        let chunks = cells.zip(iterate.directions.chunks(CHUNK));
        let excess = parallel::map(chunks, |((packs, locals), directions)| {
            let mut excess = 0.0_f64;
            for ((pack, local), directions) in
                packs.iter().zip(locals).zip(directions.chunks(LANES))
            {
                let sizes = laws.steepest(stage, pack, local, &iterate.flux, directions).0;
                for (friction, size) in local.frictions.iter().zip(&sizes[..directions.len()]) {
                    excess =
                        excess.max(friction.bound.value * (size - 1.0).max(residuals.defect.worst));
                }
            }
            excess
        });
        excess.fold(0.0, f64::max)
    }
}

#[inline(always)]
fn half(locals: &[Local], side: Side) -> Half {
    let cell = side.cell as usize;
    locals[cell / LANES].half(cell % LANES, side.slot.into())
}

#[inline(always)]
fn far_half(patch: &ActiveMesh, locals: &[Local], edge: &Edge) -> Half {
    match edge.far {
        Beyond::Cell(side) => half(locals, side),
        Beyond::Outside { trace, one_way, .. } => {
            let bare = patch.cells[edge.near.cell as usize].bound.bare();
            let barrier = || {
                let fall = trace - half(locals, edge.near).height;
                (PENALTY * bare).max(2.0 * fall / edge.width)
            };
            let friction = Friction::steady(bare, if one_way { barrier() } else { 0.0 });
            Half { height: trace, friction, ..Half::default() }
        }
    }
}
