//! Estimates a run's errors by solving its case again at another resolution.

use std::sync::Arc;

use sandflux_case::{Case, Error, Phase, bound};
use sandflux_mesh::Marks;
use sandflux_mesh::plane::{length, minus};
use sandflux_model::Height;
use sandflux_scheme::{Location, Point, Setup};

use crate::{
    Cache, Context, Engine, Run, Site, Summary, Transfer, Verified, adapt, brink, nodes, recover,
    stream,
};

/// The distance between two runs, of which one has cells and steps of twice the size, over the
/// error of the finer. At order p it lies between 2ᵖ − 1, if their errors are alike, and 2ᵖ + 1.
/// These are for the thickness and the flux, where that is smooth: orders near 2 and 1.
const SMOOTH: [f64; 2] = [2.2, 1.6];
/// And where it is singular: orders near 1 and ½.
const SINGULAR: [f64; 2] = [1.4, 1.0];
/// For the thickness of a pile that hangs from a place which the mesh knows only to within a cell.
/// Its order is 1, and the errors of the two runs are alike. They are less so at the vertices.
const HANGING: f64 = 1.0;
const HANGING_AT_VERTICES: f64 = 1.6;
/// A second mesh is coarser only if it has at most this share of the cells.
const COARSER: f64 = 0.6;

/// A case, and the site to solve it on.
type Sited = (Case, Arc<dyn Site>);

impl Engine {
    /// Estimates the errors of a case's run, from a second one whose cells, steps and ε are twice
    /// as large. If the mesh cannot be coarsened, they are half as large, which costs far more.
    ///
    /// # Errors
    /// Those of the second run.
    pub fn verify(
        &self,
        case: &Case,
        run: &Run,
        progress: &dyn Fn(usize, usize),
    ) -> Result<Verified, Error> {
        let cache = Cache::default();
        let hangs = is_flushed(run) || has_sand_on_a_step(case, run);
        let mut case = case.clone();
        (case.scheme, case.frames, case.keep) =
            (Some(run.summary.scheme.clone()), Some(1), Vec::new());
        let (scale, site) = match self.coarser(&case, run, &cache)? {
            Some((coarser, site)) => {
                case = coarser;
                (2.0, site)
            }
            None => (0.5, self.finer(&mut case, &cache)?),
        };
        scale_steps(&mut case, run, scale);
        // The default ε follows the cells by itself.
        case.epsilon = case.epsilon.map(|epsilon| scale * epsilon);
        let context =
            Context { limits: &self.limits, slot: None, progress, watches: &stream::watches };
        let other =
            adapt::solve(&self.resolve(&case, &cache)?, site, &context).map_err(|error| {
                error.with_help("this is the second run, which was to verify the first")
            })?;
        let singular = recover::is_singular(run, self.scheme_of(&case)?.info());
        let mut ratios = if singular { SINGULAR } else { SMOOTH };
        if hangs {
            let is_at_vertices = run.last().solution.location == Location::Vertex;
            ratios[0] = if is_at_vertices { HANGING_AT_VERTICES } else { HANGING };
        }
        // At first order, the coarser of two runs has twice the error.
        let factor = if scale < 1.0 { 2.0 } else { 1.0 };
        let [thickness, flux] = distances(run, &other);
        let flux = flux.filter(|_| run.summary.flux_error_estimate.is_some());
        Ok(Verified {
            thickness: thickness.map_or(0.0, |distance| factor * distance / ratios[0]),
            flux: flux.map(|distance| factor * distance / ratios[1]),
        })
    }

    /// The case with cells of twice the size, and its site, unless its outline keeps them small.
    fn coarser(&self, case: &Case, run: &Run, cache: &Cache) -> Result<Option<Sited>, Error> {
        let Some(mut case) = self.sites.coarser(case, &self.limits)? else { return Ok(None) };
        // A domain may be too small to mesh so coarsely.
        let Ok(site) = self.site(&case, cache) else { return Ok(None) };
        let Ok(mesh) = site.domain().map(|domain| domain.mesh.clone()) else { return Ok(None) };
        case.adapt
            .iter_mut()
            .for_each(|adapt| adapt.cells = (adapt.cells >> mesh.dim()).max(mesh.cell_count()));
        // The window of a terrain may cover other ground than the run's.
        let cells = case.adapt.map_or(mesh.cell_count(), |adapt| adapt.cells) as f64;
        let share =
            (cells / mesh.total_measure()) / (run.summary.cells as f64 / run.mesh.total_measure());
        Ok((share <= COARSER).then_some((case, site)))
    }

    /// The case's site, with every cell cut into cells of half the width.
    fn finer(&self, case: &mut Case, cache: &Cache) -> Result<Arc<dyn Site>, Error> {
        let (site, place) = (self.site(case, cache)?, case.place("domain"));
        let domain = site.domain()?;
        let mut marks = Marks::new(&domain.mesh);
        (0..domain.mesh.cell_count()).for_each(|cell| marks.subdivide(cell));
        let limit = usize::try_from(self.limits.data.cells).unwrap_or(usize::MAX);
        let refuse = |message| place.error(format!("to verify a run on this mesh, {message}"));
        bound(marks.cell_count() as f64, limit, "cells", refuse)?;
        let finer = marks
            .refine(|point| case.domain.onto_outline(point))
            .map_err(|cause| place.error(cause))?;
        case.adapt.iter_mut().for_each(|adapt| adapt.cells <<= domain.mesh.dim());
        Ok(site.refined(domain.on(finer)))
    }
}

/// Whether most of the sand has spilled from a pile that leaves some ground bare. That pile hangs
/// from the rim of its source.
fn is_flushed(run: &Run) -> bool {
    let (Summary { volume, thickness, .. }, solution) = (&run.summary, &run.last().solution);
    let is_bare = |&cell: &usize| {
        solution.location.mean(&run.mesh, &solution.thickness, cell).abs() < 1e-4 * thickness.max
    };
    let bare: f64 = (0..run.mesh.cell_count()).filter(is_bare).map(|c| run.mesh.measure(c)).sum();
    volume.spilled > volume.kept && bare > 0.05 * run.mesh.total_measure()
}

/// Whether sand has passed over a step in a support that is a formula.
fn has_sand_on_a_step(case: &Case, run: &Run) -> bool {
    let (Some(Height::Formula(support)), Ok(repose)) = (&case.support, case.slope()) else {
        return false;
    };
    let mut setup = Setup::new(run.mesh.clone(), repose);
    setup.support = run.mesh.points().iter().map(|&point| support.eval(point, 0.0)).collect();
    brink::busiest_step(&setup, run).is_some()
}

/// Joins the run's steps in pairs from its end, or halves them. A run that stops at a height or at a
/// steady state finds its own last step, so only steps that it gives are scaled.
fn scale_steps(case: &mut Case, run: &Run, scale: f64) {
    if case.until_height.or(case.level).is_some() || case.steady {
        let given = case.tau.iter_mut().chain(case.steps.iter_mut().map(|phase| &mut phase.tau));
        return given.for_each(|tau| *tau *= scale);
    }
    let (stride, share) = if scale > 1.0 { (2, 1.0) } else { (1, scale) };
    let mut ends: Vec<f64> =
        run.history.iter().rev().step_by(stride).map(|step| step.time).collect();
    ends.push(0.0);
    let phase = |pair: &[f64]| Phase { until: pair[0], tau: share * (pair[0] - pair[1]) };
    (case.tau, case.steps) = (None, ends.windows(2).rev().map(phase).collect());
}

/// The relative L¹ distances of another run's last thickness and flux, taken where this one has its
/// values. There is none for a field that is zero.
fn distances(run: &Run, other: &Run) -> [Option<f64>; 2] {
    let (mesh, ours, theirs) = (&*run.mesh, &run.last().solution, &other.last().solution);
    let transfer = Transfer::new(&other.mesh, mesh);
    let distance = |location: Location, pair: &dyn Fn(usize, [f64; 3]) -> [Point; 2]| {
        let (nodes, mut gap, mut size) = (nodes(mesh, location), 0.0, 0.0);
        for (cell, &(at, share)) in
            (0..mesh.cell_count()).flat_map(|c| nodes.iter().map(move |n| (c, n)))
        {
            let ([own, other], weight) = (pair(cell, at), share * mesh.measure(cell));
            (gap, size) = (gap + weight * length(minus(own, other)), size + weight * length(own));
        }
        (size > 0.0).then(|| gap / size)
    };
    let thickness = distance(ours.location, &|cell, at| {
        let other = transfer.value(theirs.location, &theirs.thickness, transfer.find(cell, at));
        [[ours.location.evaluate(mesh, &ours.thickness, cell, at), 0.0], [other, 0.0]]
    });
    let flux = distance(Location::Cell, &|cell, at| {
        let (there, place) = transfer.find(cell, at);
        [ours.flux_at(mesh, cell, at), theirs.flux_at(&other.mesh, there, place)]
    });
    [thickness, flux]
}
