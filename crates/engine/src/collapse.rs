//! Lets an initial pile that is too steep collapse, in any scheme.
//!
//! The law is that of Evans, Feldman and Gariepy: the repose falls slowly from the pile's own
//! steepest slope to k0, and the sand follows it. One step of a scheme projects a pile on to the
//! surfaces that its repose allows. So each stage of that fall is one step of a new scheme, which
//! has that stage's repose and is handed the last stage's sand.

use sandflux_case::Error;
use sandflux_case::number::short;
use sandflux_mesh::plane::{cone_radius, length};
use sandflux_scheme::{
    Boundary, Error as SchemeError, LocalRepose, Location, Mesh, Point, Scheme, Setup, Solution,
    Step, StepReport, VaryingRepose,
};
use sandflux_spaces::quadrature::rule;

use crate::{Problem, repose};

/// The error of the stages is of first order in their fall, which therefore shrinks with the cells.
/// The logarithm of the repose falls by this over the pile's radius in cells, within these limits.
const FALL: f64 = 4.0;
const LEAST_FALL: f64 = 0.01;
const MOST_FALL: f64 = 0.3;
/// Each stage of marching flattens a round heap a little, so it takes only this share as many.
const MARCHING_STAGES: f64 = 0.4;
/// The most stages.
const MOST_STAGES: f64 = 1000.0;
/// A stage takes no time. If time would change the pile, the last one lasts this share of a step.
const INSTANT: f64 = 1e-3;

/// What a collapse did, which counts as a part of the first step.
#[derive(Default)]
pub struct Collapse {
    report: StepReport,
    /// ∫ q dt, laid out as a solution's flux and then its midpoints.
    transport: Vec<Point>,
}

impl Collapse {
    /// Adds its work and its volumes to those of the first step.
    pub fn add_to_report(&self, report: &mut StepReport) {
        report.iterations += self.report.iterations;
        report.spilled += self.report.spilled;
        report.entered += self.report.entered;
    }

    /// Adds the sand that it moved to the flux of a first step of length `tau`.
    pub(crate) fn add_to_flux(&self, solution: &mut Solution, tau: f64) {
        let fluxes = solution.flux.iter_mut().chain(&mut solution.flux_midpoints);
        for (flux, moved) in fluxes.zip(&self.transport) {
            *flux = [0, 1].map(|k| flux[k] + moved[k] / tau);
        }
    }

    fn enter(&mut self, mut report: StepReport, solution: &Solution, tau: f64) {
        self.add_to_report(&mut report);
        self.report = report;
        self.transport.resize(solution.flux.len() + solution.flux_midpoints.len(), [0.0; 2]);
        let fluxes = solution.flux.iter().chain(&solution.flux_midpoints);
        for (moved, flux) in self.transport.iter_mut().zip(fluxes) {
            *moved = [0, 1].map(|k| moved[k] + tau * flux[k]);
        }
    }
}

impl Problem {
    /// Replaces a scheme in its initial state by one whose pile has collapsed. A pile that is only
    /// a little too steep is left to the first step, and so is one that creeps, which takes time.
    pub fn collapse(&self, scheme: &mut Box<dyn Scheme>) -> Result<Collapse, Error> {
        let (setup, mut collapse) = (&self.setup, Collapse::default());
        let forgets_its_start = setup.steady && setup.diffusion > 0.0;
        let is_bare = setup.initial.iter().all(|&depth| depth == 0.0);
        if is_bare || setup.creeps() || forgets_its_start {
            return Ok(collapse);
        }
        let steepness = steepness(setup);
        let stages = (steepness.ln() / self.fall()).ceil().min(MOST_STAGES);
        if stages < 2.0 {
            return Ok(collapse);
        }
        let takes_time = setup.diffusion > 0.0 || setup.law().depends_on_time();
        let tau = self.ends[0] * if takes_time { INSTANT } else { 1.0 };
        let mut pile = scheme.solution();
        for to_come in (0..stages as u32).rev() {
            let factor = steepness.powf(f64::from(to_come) / stages);
            let mut stage = if to_come == 0 { setup.clone() } else { stiffened(setup, factor) };
            let source = hand_over(&pile, &mut stage, tau);
            let failed = |cause| self.uncollapsed(stage.repose, cause);
            *scheme = self.factory.create(&stage).map_err(failed)?;
            let report = scheme.step(&Step::new(0.0, tau, &source)).map_err(failed)?;
            tracing::debug!(repose = stage.repose, report.iterations, "stage of the collapse");
            pile = scheme.solution();
            collapse.enter(report, &pile, tau);
            if setup.cancel.is_cancelled() {
                return Err(Error::cancelled());
            }
        }
        Ok(collapse)
    }

    /// By how much the logarithm of the repose falls in a stage.
    fn fall(&self) -> f64 {
        let Setup { mesh, initial, repose, .. } = &self.setup;
        let depths: Vec<f64> = initial.iter().map(|depth| depth.abs()).collect();
        let volume = Location::Vertex.integral(mesh, &depths);
        let radius = match mesh.dim() {
            1 => (volume / repose).sqrt(),
            _ => cone_radius(volume, *repose),
        };
        let fall = (FALL * mesh.mean_width() / radius).clamp(LEAST_FALL, MOST_FALL);
        if self.scheme_info().pours_on_rasters { fall / MARCHING_STAGES } else { fall }
    }

    fn uncollapsed(&self, repose: f64, cause: SchemeError) -> Error {
        match cause {
            SchemeError::NotConverged { reason, .. } if !self.setup.cancel.is_cancelled() => {
                Error::Solve(format!(
                    "`{}` did not solve the collapse of the initial pile, at a slope of {}: {reason}",
                    self.summary.scheme,
                    short(repose),
                ))
                .with_help("a collapse takes no time, so `tau` plays no part; try another solver or scheme")
            }
            SchemeError::Invalid(_) => self.refusal("scheme", &cause),
            _ => self.faulty(0.0, &cause.to_string()),
        }
    }
}

/// The greatest ratio of the initial pile's slope to its repose, and at least 1. Sand at an edge
/// that is no wall stands over a cliff.
fn steepness(setup: &Setup) -> f64 {
    let mesh = &*setup.mesh;
    let depth = |vertex: &u32| setup.initial[*vertex as usize];
    let repose =
        |cell| repose::at(setup, cell, 0.0, Location::Vertex.mean(mesh, &setup.initial, cell));
    let ratio = |cell: usize| {
        let gradient = |field| Location::Vertex.gradient(mesh, field, cell, [0.0; 3]);
        let (ground, sand) = (gradient(&setup.support), gradient(&setup.initial));
        let slope = length([ground[0] + sand[0], ground[1] + sand[1]]);
        let shows_ground = mesh.cell(cell).iter().any(|vertex| depth(vertex) == 0.0);
        if shows_ground && slope <= length(ground) { 1.0 } else { slope / repose(cell) }
    };
    let cliff = |facet: usize| {
        let cell = mesh.facet_cells(facet).0;
        let height = mesh.facet(facet).iter().map(|vertex| depth(vertex).abs()).fold(0.0, f64::max);
        height / (mesh.width(cell) * repose(cell))
    };
    let open = mesh.boundary_facets().filter(|&facet| setup.boundary[facet] != Boundary::Wall);
    (0..mesh.cell_count()).map(ratio).chain(open.map(cliff)).fold(1.0, f64::max)
}

/// The setup at time zero, with its repose multiplied by a factor.
fn stiffened(setup: &Setup, factor: f64) -> Setup {
    let mut stage = setup.clone();
    stage.repose *= factor;
    stage.diffusion = 0.0;
    stage.steady = false;
    stage.varying_repose = setup.varying_repose.clone().map(|given| {
        let depends_on_surface = given.depends_on_surface;
        let mut scaled = VaryingRepose::new(move |place, _, surface| {
            let own = given.at(place, 0.0, surface);
            LocalRepose::new(factor * own.slope, factor * own.by_surface)
        });
        scaled.depends_on_time = false;
        scaled.depends_on_surface = depends_on_surface;
        scaled
    });
    stage
}

/// Gives a pile to a stage without loss, and gives the source of that stage's step. A pile that is
/// continuous and linear is the stage's initial one. Any other is poured on to bare ground.
fn hand_over(pile: &Solution, stage: &mut Setup, tau: f64) -> Vec<f64> {
    let mesh: &Mesh = &stage.mesh;
    let depth = |cell, at| pile.location.evaluate(mesh, &pile.thickness, cell, at);
    let is_continuous =
        pile.location == Location::Vertex || (pile.location == Location::Facet && mesh.dim() == 1);
    let mut source = vec![0.0; mesh.cells().len()];
    stage.initial.fill(0.0);
    for (index, &vertex) in mesh.cells().iter().enumerate() {
        let (cell, corner) = (index / mesh.corners(), index % mesh.corners());
        if is_continuous {
            let at = [0, 1, 2].map(|k| f64::from(k == corner));
            stage.initial[vertex as usize] = depth(cell, at);
        } else {
            let terms = rule(mesh).iter().map(|&(at, share)| share * at[corner] * depth(cell, at));
            source[index] = mesh.measure(cell) * terms.sum::<f64>() / tau;
        }
    }
    source
}
