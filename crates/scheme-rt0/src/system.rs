//! Assembles and solves the linearized equations of a region, for either solver.

use rayon::prelude::*;
use sandflux_linalg::{Block, NotFinite, Solver};
use sandflux_nonlinearity::PowerLaw;
use sandflux_nonlinearity::vector::{add_scaled, norm, scale};

use crate::corner::{Corner, Linearization};
use crate::law::{Form, Friction, Half, Row, Sense};
use crate::problem::Problem;
use crate::quality::{Errors, Quality};
use crate::region::{Beyond, Cell, Edge, Iterate, Region, Side};

/// Cells or edges to a task. Sums go by chunks, so threads change no result.
const CHUNK: usize = 2048;
/// The barrier of a one-way edge, in units of the steepest bound on it. It is an
/// exact penalty: more than any fall of the surface across half a cell.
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

/// What the edges need of a cell.
#[derive(Debug, Clone, Copy, Default)]
struct Summary {
    /// For each facet, the fields of its `Half`: height, smooth and dual.
    facets: [[f64; 3]; 3],
    friction: Friction,
    misfit: f64,
}

impl Summary {
    #[inline(always)]
    fn half(all: &[Self], side: Side) -> Half {
        let summary = &all[side.cell as usize];
        let [height, smooth, dual] = summary.facets[side.slot as usize];
        Half { height, smooth, dual, friction: summary.friction }
    }
}

/// The laws that the equations are made of.
#[derive(Clone, Copy)]
struct Laws {
    form: Form,
    power: PowerLaw,
    linearization: Linearization,
    /// The step's typical flux.
    typical: f64,
}

impl Laws {
    #[inline(always)]
    fn corner(self, cell: &Cell, outflows: [f64; 3], j: usize, stage: Stage) -> Corner {
        Corner::new(self.power, self.linearization, cell.at_corner(outflows, j), stage.mu)
    }

    /// A cell's friction, linearized about `cover`·ε, and the error of that.
    #[inline(always)]
    fn friction(self, cell: &Cell, thickness: f64, cover: f64, epsilon: f64) -> (Friction, f64) {
        let actual = self.form.friction(cell.bound, thickness, epsilon);
        if self.linearization == Linearization::Picard || (cover >= 1.0 && thickness >= epsilon) {
            return (Friction::steady(actual.bound.value, 0.0), 0.0);
        }
        let about = cover * epsilon;
        let friction = Friction {
            offset: thickness - about,
            ..self.form.friction(cell.bound, about, epsilon)
        };
        (friction, friction.lag(actual))
    }
}

pub(crate) struct System {
    pub region: Region,
    laws: Laws,
    solver: Solver,
    blocks: Vec<Block>,
    summaries: Vec<Summary>,
    /// Each edge's row, and its relative defect.
    rows: Vec<(Row, f64)>,
    change: Vec<f64>,
    tallies: Vec<Errors>,
    sums: Vec<[f64; 3]>,
}

impl System {
    /// A system on no region yet.
    pub fn new(form: Form, power: PowerLaw, linearization: Linearization) -> Self {
        Self {
            region: Region::default(),
            laws: Laws { form, power, linearization, typical: 0.0 },
            solver: Solver::new(0, &[], &[]),
            blocks: Vec::new(),
            summaries: Vec::new(),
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
        self.blocks.resize(region.cells.len(), Block::default());
        self.summaries.resize(region.cells.len(), Summary::default());
        self.rows.resize(region.edges.len(), Default::default());
        self.change.resize(region.edges.len(), 0.0);
        (self.region, self.laws.typical) = (region, problem.scales.flux);
    }

    /// Evaluates the equations at an iterate.
    pub fn linearize(&mut self, iterate: &Iterate, stage: Stage) -> Quality {
        Quality {
            misfit: self.linearize_cells(iterate, stage),
            defect: self.linearize_edges(iterate, stage),
        }
    }

    fn linearize_cells(&mut self, iterate: &Iterate, stage: Stage) -> Errors {
        let (laws, weight) = (self.laws, self.region.weight);
        let chunks = (
            self.region.cells.par_chunks(CHUNK),
            self.blocks.par_chunks_mut(CHUNK),
            self.summaries.par_chunks_mut(CHUNK),
        );
        let tallies =
            chunks.into_par_iter().enumerate().map(|(chunk, (cells, blocks, summaries))| {
                let mut misfits = Errors::default();
                for (index, ((cell, block), summary)) in
                    (chunk * CHUNK..).zip(cells.iter().zip(blocks).zip(summaries))
                {
                    let (outflows, directions) =
                        (cell.outflows(&iterate.flux), iterate.directions[index]);
                    let (mut smooth, mut dual, mut wrong) = ([[0.0; 2]; 3], [[0.0; 2]; 3], 0.0_f64);
                    let compliance = 1.0 / cell.stiffness.min(laws.typical);
                    *block = Block::default();
                    for (j, &z) in directions.iter().enumerate() {
                        let corner = laws.corner(cell, outflows, j, stage);
                        corner.add_stiffness(cell, j, scale(stage.trust, z), weight, block);
                        (smooth[j], dual[j]) = (corner.law, corner.dual(z));
                        wrong = wrong.max(corner.squared_misfit(z, compliance));
                    }
                    let (thickness, smooth, dual) =
                        (cell.thickness(outflows), cell.moments(smooth), cell.moments(dual));
                    for (i, facet) in summary.facets.iter_mut().enumerate() {
                        let along = weight * cell.signs[i];
                        *facet = [thickness + cell.rises[i], along * smooth[i], along * dual[i]];
                    }
                    let lag;
                    (summary.friction, lag) =
                        laws.friction(cell, thickness, iterate.covers[index], stage.epsilon);
                    summary.misfit = wrong.sqrt().max(lag);
                    misfits.record(summary.misfit);
                }
                misfits
            });
        tallies.collect_into_vec(&mut self.tallies);
        self.tallies.iter().copied().fold(Errors::default(), Errors::join)
    }

    fn linearize_edges(&mut self, iterate: &Iterate, stage: Stage) -> Errors {
        let (region, summaries, form) = (&self.region, &self.summaries, self.laws.form);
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
                let (near, far) =
                    (Summary::half(summaries, edge.near), far_half(region, summaries, edge));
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
        self.complete_blocks();
        if let Err(NotFinite { .. }) = self.solver.factor(&self.blocks) {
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

    /// Turns each cell's ∂a/∂F into its part of the Jacobian.
    fn complete_blocks(&mut self) {
        let rows = &self.rows;
        (&self.region.cells, &mut self.blocks).into_par_iter().with_min_len(CHUNK).for_each(
            |(cell, block)| {
                for (i, entries) in block.iter_mut().enumerate() {
                    let Some((row, _)) = rows.get(cell.edges[i] as usize) else { continue };
                    let side = usize::from(cell.signs[i] < 0.0);
                    let (friction, loss) =
                        (cell.signs[i] * row.bounds[side], cell.drain * row.by_thickness[side]);
                    for (entry, sign) in entries.iter_mut().zip(cell.signs) {
                        *entry = sign * (friction * *entry - loss);
                    }
                    entries[i] += 0.5 * (1.0 + cell.signs[i]) * row.by_flux;
                }
            },
        );
    }

    fn update_cells(&self, iterate: &mut Iterate, stage: Stage) {
        let (laws, flux) = (self.laws, &iterate.flux);
        let cells = (&self.region.cells, &mut iterate.directions, &mut iterate.covers);
        cells.into_par_iter().with_min_len(CHUNK).for_each(|(cell, directions, cover)| {
            let (outflows, changes) = (cell.outflows(flux), cell.outflows(&self.change));
            let thickness =
                cell.thickness(outflows) - cell.drain * (changes[0] + changes[1] + changes[2]);
            let next = laws.form.next_cover(*cover, thickness / stage.epsilon);
            *cover = stage.length * next + (1.0 - stage.length) * *cover;
            for (j, z) in directions.iter_mut().enumerate() {
                let next = laws
                    .corner(cell, outflows, j, stage)
                    .next_direction(scale(stage.trust, *z), cell.at_corner(changes, j));
                *z = add_scaled(scale(stage.length, next), 1.0 - stage.length, *z);
            }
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
        let misfits =
            self.summaries.iter().enumerate().filter(move |(_, summary)| summary.misfit > bound);
        let defects =
            self.region.edges.iter().zip(&self.rows).filter(move |(_, row)| row.1 > bound);
        misfits.map(|(cell, _)| cell).chain(defects.flat_map(|(edge, _)| edge.cells()))
    }

    /// The thickness on an edge as its near cell sees it, at the last iterate linearized.
    pub fn trace(&self, edge: usize) -> f64 {
        let near = Summary::half(&self.summaries, self.region.edges[edge].near);
        near.height - self.rows[edge].0.bounds[0] * near.dual
    }

    /// The sum of |z| − 1 over the cells where it is positive, for each cell whose sand moves.
    pub fn mean_overshoot(&self, iterate: &Iterate) -> f64 {
        let (mut overshoot, mut moving) = (0.0, 0.0_f64);
        for (cell, directions) in self.region.cells.iter().zip(&iterate.directions) {
            overshoot += directions.iter().map(|&z| norm(z) - 1.0).fold(0.0, f64::max);
            moving += f64::from(
                norm(cell.at_corner(cell.outflows(&iterate.flux), 0)) > 1e-3 * self.laws.typical,
            );
        }
        overshoot / moving.max(1.0)
    }

    /// The greatest excess of the slope over its bound, at the last iterate
    /// linearized: M·(|q|^(r−1)·|z| − 1) at a corner, or the defect of an edge over h.
    pub fn slope_excess(&self, iterate: &Iterate, stage: Stage, quality: Quality) -> f64 {
        let cells = (&self.region.cells, &self.summaries, &iterate.directions)
            .into_par_iter()
            .with_min_len(CHUNK);
        let excess = cells.map(|(cell, summary, directions)| {
            let outflows = cell.outflows(&iterate.flux);
            let size = |j| norm(self.laws.corner(cell, outflows, j, stage).dual(directions[j]));
            summary.friction.bound.value
                * (size(0).max(size(1)).max(size(2)) - 1.0).max(quality.defect.worst)
        });
        excess.reduce(|| 0.0, f64::max)
    }
}

#[inline(always)]
fn far_half(region: &Region, summaries: &[Summary], edge: &Edge) -> Half {
    match edge.far {
        Beyond::Cell(side) => Summary::half(summaries, side),
        Beyond::Outside { trace, one_way, .. } => {
            let bare = region.cells[edge.near.cell as usize].bound.bare();
            let friction = Friction::steady(bare, if one_way { SHUT * bare } else { 0.0 });
            Half { height: trace, friction, ..Half::default() }
        }
    }
}
