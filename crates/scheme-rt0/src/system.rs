//! Assembles and solves the linearized equations of a region, for either solver.

use rayon::prelude::*;
use sandflux_linalg::{Block, NotFinite, Solver};
use sandflux_nonlinearity::PowerLaw;
use sandflux_nonlinearity::vector::{Vector, add_scaled, dot, norm, project_onto_ball, scale};

use crate::law::{Balance, Form, Friction, Half, Knobs, Ramp, Sense};
use crate::problem::Problem;
use crate::region::{Beyond, Cell, Edge, Iterate, Region, Side};

/// Cells or edges to a task. Sums go by chunks, so threads change no result.
const CHUNK: usize = 2048;
/// The barrier of a one-way edge, in units of the steepest bound on it. It is an
/// exact penalty: more than any fall of the surface across half a cell.
const SHUT: f64 = 4.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Linearization {
    /// Primal-dual Newton on the law smoothed by μ.
    Newton,
    /// The paper's: M lagged, and the law's secant smoothed by μ.
    Picard,
}

/// The regularization of one iteration.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stage {
    pub mu: f64,
    pub epsilon: f64,
    pub trust: f64,
    pub length: f64,
}

/// What the edges need of a cell.
#[derive(Debug, Clone, Copy, Default)]
struct Summary {
    thickness: f64,
    smooth: [f64; 3],
    dual: [f64; 3],
    friction: Friction,
}

/// The greatest and the mean of some errors.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Errors {
    pub worst: f64,
    pub mean: f64,
}

impl Errors {
    /// From each chunk's greatest error, sum of errors, and count.
    fn of(chunks: &[[f64; 3]]) -> Self {
        let [sum, count]: [f64; 2] = [1, 2].map(|k| chunks.iter().map(|chunk| chunk[k]).sum());
        Self {
            worst: chunks.iter().map(|chunk| chunk[0]).fold(0.0, f64::max),
            mean: sum / count.max(1.0),
        }
    }
}

/// How far an iterate is from solving the unsmoothed equations. Both parts are
/// errors in the slope, relative to its bound.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Quality {
    /// The defect of each edge's equation, over M·h.
    pub defect: Errors,
    /// |q/|q| − z| at each corner, times the slope that q moves if that is below k0.
    pub misfit: Errors,
}

impl Quality {
    /// The mean error, or a hundredth of the greatest if that is more.
    pub fn residual(self) -> f64 {
        self.defect.mean.max(self.misfit.mean).max(0.01 * self.defect.worst.max(self.misfit.worst))
    }
}

pub(crate) struct System {
    pub region: Region,
    form: Form,
    power: PowerLaw,
    linearization: Linearization,
    solver: Solver,
    blocks: Vec<Block>,
    summaries: Vec<Summary>,
    balances: Vec<Balance>,
    change: Vec<f64>,
    sums: Vec<[f64; 3]>,
}

impl System {
    pub fn new(problem: &Problem<'_>, region: Region, linearization: Linearization) -> Self {
        Self {
            form: problem.form,
            power: problem.ground.power,
            linearization,
            solver: region.analyse(problem),
            blocks: vec![Block::default(); region.cells.len()],
            summaries: vec![Summary::default(); region.cells.len()],
            balances: vec![Balance::default(); region.edges.len()],
            change: vec![0.0; region.edges.len()],
            sums: Vec::new(),
            region,
        }
    }

    /// Evaluates the equations at an iterate.
    pub fn linearize(&mut self, iterate: &Iterate, stage: Stage) -> Quality {
        let Self { region, form, power, linearization, .. } = self;
        let knobs = Knobs::new();
        let cells = (
            region.cells.par_chunks(CHUNK),
            iterate.directions.par_chunks(CHUNK),
            iterate.covers.par_chunks(CHUNK),
            self.blocks.par_chunks_mut(CHUNK),
            self.summaries.par_chunks_mut(CHUNK),
        );
        let on_cells =
            cells.into_par_iter().map(|(cells, directions, covers, blocks, summaries)| {
                let mut sums = [0.0; 3];
                for (k, cell) in cells.iter().enumerate() {
                    let outflows = cell.outflows(&iterate.flux);
                    let corners = [0, 1, 2].map(|j| {
                        Corner::new(*power, *linearization, cell.at_corner(outflows, j), stage.mu)
                    });
                    blocks[k] = stiffness(
                        cell,
                        &corners,
                        &directions[k].map(|z| scale(stage.trust, z)),
                        region.weight,
                    );
                    let thickness = cell.thickness(outflows);
                    let actual = form.friction(cell.bound, thickness, stage.epsilon, knobs);
                    let about = covers[k] * stage.epsilon;
                    let mut friction = form.friction(cell.bound, about, stage.epsilon, knobs);
                    friction.offset = thickness - about;
                    let off =
                        |a: Ramp, b: Ramp| (a.value - b.value - b.slope * friction.offset).abs();
                    let lag = (off(actual.bound, friction.bound)
                        + off(actual.barrier, friction.barrier))
                        / actual.bound.value;
                    if *linearization == Linearization::Picard {
                        friction = actual;
                        friction.bound.slope = 0.0;
                    }
                    let moments = |s| cell.moments(s).map(|moment| region.weight * moment);
                    summaries[k] = Summary {
                        thickness,
                        smooth: moments([0, 1, 2].map(|j| corners[j].law)),
                        dual: moments(
                            [0, 1, 2].map(|j| scale(corners[j].smoothed.gain(), directions[k][j])),
                        ),
                        friction,
                    };
                    let misfit = |j: usize| {
                        let size = norm(corners[j].flux);
                        norm(add_scaled(corners[j].flux, -size, directions[k][j]))
                            / size.max(cell.stiffness)
                    };
                    let misfit = misfit(0).max(misfit(1)).max(misfit(2)).max(lag);
                    sums = [misfit.max(sums[0]), sums[1] + misfit, sums[2] + 1.0];
                }
                sums
            });
        on_cells.collect_into_vec(&mut self.sums);
        let misfit = Errors::of(&self.sums);

        let summaries = &self.summaries;
        let edges = (
            region.edges.par_chunks(CHUNK),
            self.balances.par_chunks_mut(CHUNK),
            self.change.par_chunks_mut(CHUNK),
        );
        let on_edges =
            edges.into_par_iter().enumerate().map(|(chunk, (edges, balances, change))| {
                let mut worst = 0.0_f64;
                let mut sum = 0.0;
                for (k, edge) in edges.iter().enumerate() {
                    let index = chunk * CHUNK + k;
                    let sense = || {
                        Sense::new(
                            iterate.flux[index],
                            iterate.senses[index],
                            stage.mu * edge.measure,
                            stage.trust,
                        )
                    };
                    let balance = form.balance(halves(region, summaries, edge), edge.width, sense);
                    let d = balance.defect.abs() / (balance.bounds[0] * edge.width);
                    worst = worst.max(d);
                    sum += d;
                    change[k] = -balance.residual;
                    balances[k] = balance;
                }
                [worst, sum, edges.len() as f64]
            });
        on_edges.collect_into_vec(&mut self.sums);
        Quality { defect: Errors::of(&self.sums), misfit }
    }

    /// Takes one step from the iterate last given to `linearize`, at the same stage,
    /// and returns Σ|dQ| / Σ|Q|.
    pub fn advance(&mut self, iterate: &mut Iterate, stage: Stage) -> Result<f64, NotFinite> {
        self.complete_blocks();
        self.solver.factor(&self.blocks)?;
        self.solver.solve(&mut self.change);

        let Self { region, power, linearization, change, sums, .. } = self;
        let change = &*change;
        let Iterate { flux, directions, senses, covers } = iterate;
        let (x1, x2, x3, x4) = (
            crate::knob("X1", 0.9),
            crate::knob("X2", 0.1),
            crate::knob("X3", 2.0),
            crate::knob("X4", 0.5),
        );
        (&region.cells, directions, covers).into_par_iter().with_min_len(CHUNK).for_each(
            |(cell, directions, cover)| {
                let (outflows, changes) = (cell.outflows(flux), cell.outflows(change));
                let next =
                    cell.thickness([0, 1, 2].map(|i| outflows[i] + changes[i])) / stage.epsilon;
                let before = *cover;
                *cover = if *cover >= 1.0 {
                    next.max(x1)
                } else if *cover >= 0.0 {
                    next.max(-x2)
                } else {
                    next.max(x3 * *cover - x2).min(x4)
                };
                *cover = before + stage.length * (*cover - before);
                for (j, z) in directions.iter_mut().enumerate() {
                    let corner =
                        Corner::new(*power, *linearization, cell.at_corner(outflows, j), stage.mu);
                    *z = add_scaled(
                        scale(1.0 - stage.length, *z),
                        stage.length,
                        corner.next_direction(scale(stage.trust, *z), cell.at_corner(changes, j)),
                    );
                }
            },
        );
        let edges = (
            region.edges.par_chunks(CHUNK),
            change.par_chunks(CHUNK),
            flux.par_chunks_mut(CHUNK),
            senses.par_chunks_mut(CHUNK),
        );
        let on_edges = edges.into_par_iter().map(|(edges, change, flux, senses)| {
            let mut sums = [0.0; 3];
            for (k, edge) in edges.iter().enumerate() {
                let sense = Sense::new(flux[k], senses[k], stage.mu * edge.measure, stage.trust);
                senses[k] += stage.length
                    * ((sense.smooth + sense.slope * change[k]).clamp(-1.0, 1.0) - senses[k]);
                flux[k] += stage.length * change[k];
                sums[0] += change[k].abs();
                sums[1] += flux[k].abs();
                sums[2] += stage.mu * edge.measure;
            }
            sums
        });
        on_edges.collect_into_vec(sums);
        let [moved, size, floor]: [f64; 3] =
            [0, 1, 2].map(|k| self.sums.iter().map(|sums| sums[k]).sum());
        if moved.is_finite() { Ok(moved / size.max(floor)) } else { Ok(f64::INFINITY) }
    }

    /// The thickness on an edge as its near cell sees it, at the last iterate linearized.
    pub fn trace(&self, edge: usize) -> f64 {
        let near = half(&self.region, &self.summaries, self.region.edges[edge].near);
        near.height - self.balances[edge].bounds[0] * near.dual
    }

    /// The greatest M·(|s| − 1), where s = |q|^(r−1)·z is the slope over its bound.
    pub fn slope_excess(&self, iterate: &Iterate, mu: f64) -> f64 {
        let cells = (&self.region.cells, &self.summaries, &iterate.directions)
            .into_par_iter()
            .with_min_len(CHUNK);
        let excess = cells.map(|(cell, summary, directions)| {
            let outflows = cell.outflows(&iterate.flux);
            let size = |j| {
                self.power.smoothed(cell.at_corner(outflows, j), mu).gain() * norm(directions[j])
            };
            summary.friction.bound.value * (size(0).max(size(1)).max(size(2)) - 1.0)
        });
        excess.reduce(|| 0.0, f64::max)
    }

    /// Turns each cell's ∂a/∂F into its part of the Jacobian.
    fn complete_blocks(&mut self) {
        let balances = &self.balances;
        (&self.region.cells, &mut self.blocks).into_par_iter().with_min_len(CHUNK).for_each(
            |(cell, block)| {
                for (i, row) in block.iter_mut().enumerate() {
                    let Some(balance) = balances.get(cell.edges[i] as usize) else { continue };
                    let side = usize::from(cell.signs[i] < 0.0);
                    let (friction, loss) = (
                        cell.signs[i] * balance.bounds[side],
                        cell.drain * balance.by_thickness[side],
                    );
                    for (entry, sign) in row.iter_mut().zip(cell.signs) {
                        *entry = sign * (friction * *entry - loss);
                    }
                    if side == 0 {
                        row[i] += balance.by_flux;
                    }
                }
            },
        );
    }
}

/// The law at one corner of a cell.
struct Corner {
    flux: Vector,
    smoothed: sandflux_nonlinearity::Smoothed,
    /// The value of the law that the residual uses.
    law: Vector,
    linearization: Linearization,
}

impl Corner {
    #[inline]
    fn new(power: PowerLaw, linearization: Linearization, flux: Vector, mu: f64) -> Self {
        let smoothed = power.smoothed(flux, mu);
        let law = match linearization {
            Linearization::Newton => scale(smoothed.gain(), smoothed.direction()),
            Linearization::Picard => power.gradient(flux),
        };
        Self { flux, smoothed, law, linearization }
    }

    #[inline]
    fn tangent(&self, z: Vector, change: Vector) -> Vector {
        match self.linearization {
            Linearization::Newton => self.smoothed.tangent(z, change),
            Linearization::Picard => scale(self.smoothed.viscosity(), change),
        }
    }

    #[inline]
    fn next_direction(&self, z: Vector, change: Vector) -> Vector {
        match self.linearization {
            Linearization::Newton => {
                project_onto_ball(self.smoothed.next_direction(z, change), 1.0)
            }
            Linearization::Picard => scale(
                1.0 / self.smoothed.gain(),
                add_scaled(self.law, 1.0, self.tangent(z, change)),
            ),
        }
    }
}

/// ∂aᵢ/∂Fₖ = (H·φₖ, φᵢ)ʰ on one cell, exactly symmetric.
#[inline]
fn stiffness(cell: &Cell, corners: &[Corner; 3], directions: &[Vector; 3], weight: f64) -> Block {
    let mut block = Block::default();
    let share = weight * cell.density;
    for j in 0..3 {
        let ([a, b], next, last) = (cell.arms[j], (j + 1) % 3, (j + 2) % 3);
        let [along_a, along_b] = [a, b].map(|arm| corners[j].tangent(directions[j], arm));
        block[next][next] += share * dot(along_a, a);
        block[last][last] += share * dot(along_b, b);
        block[next][last] = share * dot(along_a, b);
        block[last][next] = block[next][last];
    }
    block
}

#[inline]
fn half(region: &Region, summaries: &[Summary], side: Side) -> Half {
    let (cell, summary, i) =
        (&region.cells[side.cell as usize], &summaries[side.cell as usize], side.slot as usize);
    Half {
        height: summary.thickness + cell.rises[i],
        smooth: cell.signs[i] * summary.smooth[i],
        dual: cell.signs[i] * summary.dual[i],
        friction: summary.friction,
    }
}

#[inline]
fn halves(region: &Region, summaries: &[Summary], edge: &Edge) -> [Half; 2] {
    let near = half(region, summaries, edge.near);
    let far = match edge.far {
        Beyond::Cell(side) => half(region, summaries, side),
        Beyond::Outside { trace, one_way, .. } => {
            let steady = |value| Ramp { value, slope: 0.0 };
            let bare = region.cells[edge.near.cell as usize].bound.bare();
            let friction = Friction {
                offset: 0.0,
                bound: steady(bare),
                barrier: steady(if one_way { SHUT * bare } else { 0.0 }),
            };
            Half { height: trace, friction, ..Half::default() }
        }
    };
    [near, far]
}
