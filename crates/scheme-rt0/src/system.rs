//! Assembles and solves the linearized equations of a region, for either solver.

use rayon::prelude::*;
use sandflux_linalg::{Block, NotFinite, Solver, vectorized};
use sandflux_nonlinearity::lanes::LANES;
use sandflux_nonlinearity::vector::norm;
use sandflux_stepping::Ground;

use crate::corner::Linearization;
use crate::law::{Form, Friction, Half, Row, Sense};
use crate::local::{Laws, Local};
use crate::pack::Pack;
use crate::problem::Problem;
use crate::quality::{Errors, Quality};
use crate::region::{Beyond, Edge, Iterate, Region, Side};

/// Cells or edges to a task. Sums go by chunks, so threads change no result.
pub(crate) const CHUNK: usize = 2048;
const PACKS: usize = CHUNK / LANES;
/// The barrier of a one-way edge, in units of the steepest bound on it. It is an
/// exact penalty: more than any fall of the surface across half a cell. Before a
/// cell that is dug deeper than that, the barrier is twice the fall.
const SHUT: f64 = 4.0;

/// The regularization and the damping of one iteration.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stage {
    pub mu: f64,
    pub epsilon: f64,
    /// The weight of z in the tangent: 1 is Newton's, and 0 the secant.
    pub trust: f64,
    /// The fraction of the step that is taken.
    pub length: f64,
}

pub(crate) struct System {
    pub region: Region,
    laws: Laws,
    solver: Solver,
    packs: Vec<Pack>,
    locals: Vec<Local>,
    blocks: Vec<[Block; LANES]>,
    /// Each edge's row, and its relative defect.
    rows: Vec<(Row, f64)>,
    change: Vec<f64>,
    tallies: Vec<Errors>,
    sums: Vec<[f64; 3]>,
}

impl System {
    /// A system on no region yet.
    pub fn new(ground: &Ground, form: Form, linearization: Linearization) -> Self {
        let weight = 1.0 / (ground.mesh.dim() * ground.mesh.corners()) as f64;
        Self {
            region: Region::default(),
            laws: Laws { form, power: ground.power, linearization, weight },
            solver: Solver::new(0, &[], &[]),
            packs: Vec::new(),
            locals: Vec::new(),
            blocks: Vec::new(),
            rows: Vec::new(),
            change: Vec::new(),
            tallies: Vec::new(),
            sums: Vec::new(),
        }
    }

    /// Moves to a region, in the same memory. The whole mesh is analysed only once.
    pub fn move_to(&mut self, problem: &Problem<'_>, region: Region) {
        let whole = problem.ground.mesh.cell_count();
        if region.cells.len() < whole || self.region.cells.len() < whole {
            region.analyse(problem, &mut self.solver);
        }
        let packs = region.cells.par_chunks(LANES).with_min_len(PACKS);
        packs.map(|cells| Pack::new(problem, cells)).collect_into_vec(&mut self.packs);
        self.locals.resize(self.packs.len(), Local::default());
        self.blocks.resize(self.packs.len(), Default::default());
        self.rows.resize(region.edges.len(), Default::default());
        self.change.resize(region.edges.len(), 0.0);
        self.region = region;
    }

    /// Evaluates the equations at an iterate.
    pub fn linearize(&mut self, iterate: &Iterate, stage: Stage) -> Quality {
        Quality {
            misfit: self.linearize_cells(iterate, stage),
            defect: self.linearize_edges(iterate, stage),
        }
    }

    fn linearize_cells(&mut self, iterate: &Iterate, stage: Stage) -> Errors {
        let (laws, flux) = (self.laws, &iterate.flux);
        let chunks = (
            self.packs.par_chunks(PACKS),
            self.locals.par_chunks_mut(PACKS),
            iterate.directions.par_chunks(CHUNK),
            iterate.covers.par_chunks(CHUNK),
        );
        let tallies = chunks.into_par_iter().map(|(packs, locals, directions, covers)| {
            let own = directions.chunks(LANES).zip(covers.chunks(LANES));
            vectorized(
                #[inline(always)]
                || {
                    let mut misfits = Errors::default();
                    for ((pack, local), (directions, covers)) in packs.iter().zip(locals).zip(own) {
                        laws.linearize(stage, pack, flux, directions, covers, local);
                        local.misfit.0[..covers.len()].iter().for_each(|&x| misfits.record(x));
                    }
                    misfits
                },
            )
        });
        tallies.collect_into_vec(&mut self.tallies);
        self.tallies.iter().copied().fold(Errors::default(), Errors::join)
    }

    fn linearize_edges(&mut self, iterate: &Iterate, stage: Stage) -> Errors {
        let (region, locals, form) = (&self.region, &self.locals, self.laws.form);
        let chunks = (
            region.edges.par_chunks(CHUNK),
            self.rows.par_chunks_mut(CHUNK),
            self.change.par_chunks_mut(CHUNK),
        );
        let tallies = chunks.into_par_iter().enumerate().map(|(chunk, (edges, rows, change))| {
            let mut defects = Errors::default();
            for (index, ((edge, row), change)) in
                (chunk * CHUNK..).zip(edges.iter().zip(rows).zip(change))
            {
                let sense = || {
                    Sense::new(
                        iterate.flux[index],
                        iterate.senses[index],
                        stage.mu * edge.measure,
                        stage.trust,
                    )
                };
                let (near, far) = (half(locals, edge.near), far_half(region, locals, edge));
                let balance = form.balance(&near, &far, edge.width, sense);
                let defect = balance.defect.abs() / (balance.row.bounds[0] * edge.width);
                defects.record(defect);
                (*row, *change) = ((balance.row, defect), -balance.residual);
            }
            defects
        });
        tallies.collect_into_vec(&mut self.tallies);
        self.tallies.iter().copied().fold(Errors::default(), Errors::join)
    }

    /// Takes one step from the iterate last given to `linearize`, at the same stage,
    /// and returns Σ|dQ| / Σ|Q|, which is infinite if the step broke down.
    pub fn advance(&mut self, iterate: &mut Iterate, stage: Stage) -> f64 {
        self.assemble();
        if let Err(NotFinite { .. }) = self.solver.factor(self.blocks.as_flattened()) {
            return f64::INFINITY;
        }
        self.solver.solve(&mut self.change);
        self.update_cells(iterate, stage);
        let [moved, size, floor] = self.update_edges(iterate, stage);
        if moved.is_finite() {
            moved / size.max(floor).max(f64::MIN_POSITIVE)
        } else {
            f64::INFINITY
        }
    }

    fn assemble(&mut self) {
        let rows = &self.rows;
        let chunks = (
            self.packs.par_chunks(PACKS),
            self.locals.par_chunks(PACKS),
            self.blocks.par_chunks_mut(PACKS),
        );
        chunks.into_par_iter().for_each(|(packs, locals, blocks)| {
            vectorized(
                #[inline(always)]
                || {
                    for ((pack, local), blocks) in packs.iter().zip(locals).zip(blocks) {
                        local.assemble(pack, rows, blocks);
                    }
                },
            );
        });
    }

    fn update_cells(&self, iterate: &mut Iterate, stage: Stage) {
        let (laws, fluxes) = (self.laws, [&iterate.flux[..], &self.change]);
        let chunks = (
            self.packs.par_chunks(PACKS),
            iterate.directions.par_chunks_mut(CHUNK),
            iterate.covers.par_chunks_mut(CHUNK),
        );
        chunks.into_par_iter().for_each(|(packs, directions, covers)| {
            let own = directions.chunks_mut(LANES).zip(covers.chunks_mut(LANES));
            vectorized(
                #[inline(always)]
                || {
                    for (pack, (directions, covers)) in packs.iter().zip(own) {
                        laws.update(stage, pack, fluxes, directions, covers);
                    }
                },
            );
        });
    }

    /// Returns Σ|dQ|, Σ|Q| and Σμ·|e|.
    fn update_edges(&mut self, iterate: &mut Iterate, stage: Stage) -> [f64; 3] {
        let chunks = (
            self.region.edges.par_chunks(CHUNK),
            self.change.par_chunks(CHUNK),
            iterate.flux.par_chunks_mut(CHUNK),
            iterate.senses.par_chunks_mut(CHUNK),
        );
        let sums = chunks.into_par_iter().map(|(edges, change, flux, senses)| {
            let mut sums = [0.0; 3];
            for (((edge, change), flux), y) in edges.iter().zip(change).zip(flux).zip(senses) {
                let sense = Sense::new(*flux, *y, stage.mu * edge.measure, stage.trust);
                *y += stage.length * ((sense.smooth + sense.slope * change).clamp(-1.0, 1.0) - *y);
                *flux += stage.length * change;
                sums = [
                    sums[0] + change.abs(),
                    sums[1] + flux.abs(),
                    sums[2] + stage.mu * edge.measure,
                ];
            }
            sums
        });
        sums.collect_into_vec(&mut self.sums);
        [0, 1, 2].map(|k| self.sums.iter().map(|sums| sums[k]).sum())
    }

    /// The cells with an error above `bound` at the last iterate linearized, some of them twice.
    pub fn cells_above(&self, bound: f64) -> impl Iterator<Item = usize> + '_ {
        let misfits = self.locals.iter().flat_map(|local| local.misfit.0);
        let misfits = (0..self.region.cells.len()).zip(misfits).filter(move |&(_, x)| x > bound);
        let defects =
            self.region.edges.iter().zip(&self.rows).filter(move |(_, row)| row.1 > bound);
        misfits.map(|(cell, _)| cell).chain(defects.flat_map(|(edge, _)| edge.cells()))
    }

    /// The thickness on an edge as its near cell sees it, at the last iterate linearized.
    pub fn trace(&self, edge: usize) -> f64 {
        let near = half(&self.locals, self.region.edges[edge].near);
        near.height - self.rows[edge].0.bounds[0] * near.dual
    }

    /// Whether no edge carries more than this flux.
    pub fn is_still(&self, iterate: &Iterate, flux: f64) -> bool {
        self.region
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
    pub fn slope_excess(&self, iterate: &Iterate, stage: Stage, quality: Quality) -> f64 {
        let packs = (&self.packs, &self.locals, iterate.directions.par_chunks(LANES));
        let excess = packs.into_par_iter().with_min_len(PACKS).map(|(pack, local, directions)| {
            let sizes = self.laws.steepest(stage, pack, &iterate.flux, directions).0;
            let cells = local.frictions.iter().zip(sizes).take(directions.len());
            let excess = |(friction, size): (&Friction, f64)| {
                friction.bound.value * (size - 1.0).max(quality.defect.worst)
            };
            cells.map(excess).fold(0.0, f64::max)
        });
        excess.reduce(|| 0.0, f64::max)
    }
}

#[inline(always)]
fn half(locals: &[Local], side: Side) -> Half {
    let cell = side.cell as usize;
    locals[cell / LANES].half(cell % LANES, side.slot.into())
}

#[inline(always)]
fn far_half(region: &Region, locals: &[Local], edge: &Edge) -> Half {
    match edge.far {
        Beyond::Cell(side) => half(locals, side),
        Beyond::Outside { trace, one_way, .. } => {
            let bare = region.cells[edge.near.cell as usize].bound.bare();
            let barrier = || {
                let fall = trace - half(locals, edge.near).height;
                (SHUT * bare).max(2.0 * fall / edge.width)
            };
            let friction = Friction::steady(bare, if one_way { barrier() } else { 0.0 });
            Half { height: trace, friction, ..Half::default() }
        }
    }
}
