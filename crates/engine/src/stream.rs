//! Warns when sand runs over bare steep ground under a scheme that cannot be trusted with it.
//!
//! Two kinds of flow count. A *narrow* stream passes much of the supply through single cells, where
//! it locks on to the mesh or cuts into the ground. A *long* one runs far against the size of the
//! pile, so that a small error of direction misplaces it. A short, broad sheet, as on the paper's
//! steep cone, is neither, and finite elements are accurate there.

use crate::{Next, Problem, Run, Solved, Summary, Watch};
use sandflux_case::number::short;
use sandflux_scheme::{Point, Streams};

/// Ground counts as steep from this multiple of the slope of repose, so that the flank of an
/// earlier pile does not.
const STEEP: f64 = 1.05;
/// A stream is narrow where one cell passes this share of a step's supply.
const NARROW: f64 = 0.1;
/// Such a stream counts once it is this many cells long, weighted by their shares.
const NARROW_CELLS: f64 = 2.0;
/// A stream is long if the mean run of all the sand is this multiple of ∛(volume/k0), which is the
/// radius of its cone.
const LONG: f64 = 0.5;
const OPENING: &str = "sand ran as a stream over bare ground steeper than its repose";

/// A cell that is steeper than the sand.
struct Slope {
    cell: usize,
    /// The unit vector down its fall line.
    down: Point,
    /// Its diameter, about.
    size: f64,
    /// Under this thickness, (k1 − k0)·size/2, the ground shows in some part of it.
    film: f64,
}

/// Sums τ·∫ max(Q·down, 0) over the bare steep cells, in [`Summary::stream_transport`].
struct StreamWatch {
    slopes: Vec<Slope>,
    declared: Streams,
    repose: f64,
    /// What to do about a stream.
    advice: &'static str,
}

/// The watches that every run has.
pub(crate) fn watches(problem: &Problem) -> Vec<Box<dyn Watch>> {
    StreamWatch::of(problem).map(|watch| Box::new(watch) as _).into_iter().collect()
}

impl StreamWatch {
    /// There is none if the scheme carries streams, or no ground is steep. Nor is there in one
    /// dimension, where a stream cannot stray.
    fn of(problem: &Problem) -> Option<Self> {
        let (setup, declared) = (&problem.setup, problem.scheme_info().streams);
        let mesh = &setup.mesh;
        if declared == Streams::Carried || mesh.dim() == 1 {
            return None;
        }
        let slope = |cell: usize| {
            let heights = mesh.cell(cell).iter().map(|&vertex| setup.support[vertex as usize]);
            let datum = setup.support[mesh.cell(cell)[0] as usize];
            let terms = mesh.barycentric_gradients(cell).into_iter().zip(heights);
            let fall =
                terms.fold([0.0; 2], |sum, (g, w)| [0, 1].map(|k| sum[k] - g[k] * (w - datum)));
            let steepness = (fall[0] * fall[0] + fall[1] * fall[1]).sqrt();
            (steepness > STEEP * setup.repose).then(|| {
                let size = (2.0 * mesh.measure(cell)).sqrt();
                let film = (steepness - setup.repose) * size / 2.0;
                Slope { cell, down: fall.map(|part| part / steepness), size, film }
            })
        };
        let slopes: Vec<Slope> = (0..mesh.cell_count()).filter_map(slope).collect();
        let advice = match problem.suits_marching() {
            true => "The scheme \"march\" follows the fall line",
            false => "Compare it with a run on another mesh",
        };
        (!slopes.is_empty()).then_some(Self { slopes, declared, repose: setup.repose, advice })
    }

    /// Gives the warning, unless the run has it already.
    fn warn(&self, summary: &mut Summary, detail: &str) {
        let verdict = match self.declared {
            Streams::NotCarried => "cannot carry one",
            _ => "does not declare that it can carry one",
        };
        if !summary.warnings.iter().any(|warning| warning.starts_with(OPENING)) {
            let message = format!(
                "{OPENING} ({detail}), and the scheme \"{}\" {verdict}: the pile may have the wrong \
                 place or size. {}",
                summary.scheme, self.advice,
            );
            summary.warn("stream", message);
        }
    }
}

impl Watch for StreamWatch {
    fn accepted(&mut self, step: &Solved<'_>, run: &mut Run) -> Next {
        let (mesh, solution) = (&*run.mesh, step.solution);
        // With M_ε, sand thinner than ε is a film that follows the ground.
        let epsilon = run.history.last().map_or(0.0, |record| record.epsilon);
        let epsilon_at = crate::film::epsilons(&step.problem.setup, epsilon);
        let supply: f64 = step.source.iter().sum();
        let (mut transport, mut narrow, mut strongest) = (0.0, 0.0, (0.0, 0));
        for &Slope { cell, down, size, film } in &self.slopes {
            let depth = solution.location.mean(mesh, &solution.thickness, cell);
            if depth > film && depth > epsilon_at(cell) {
                continue;
            }
            let flux = solution.centre_flux(mesh, cell);
            let downhill = (flux[0] * down[0] + flux[1] * down[1]).max(0.0);
            transport += downhill * mesh.measure(cell);
            if supply > 0.0 && downhill * size > NARROW * supply {
                narrow += downhill * mesh.measure(cell) / (size * supply);
                strongest = if downhill > strongest.0 { (downhill, cell) } else { strongest };
            }
        }
        *run.summary.stream_transport.get_or_insert(0.0) += (step.end - step.start) * transport;
        if narrow > NARROW_CELLS {
            let [x, y] = mesh.centre(strongest.1);
            self.warn(&mut run.summary, &format!("at {x:.2}, {y:.2}"));
        }
        Next::Continue
    }

    fn conclude(&mut self, run: &mut Run) {
        let given = run.summary.volume.initial + run.summary.volume.poured;
        let distance = run.summary.stream_transport.unwrap_or(0.0) / given;
        if given > 0.0 && distance > LONG * (given / self.repose).cbrt() {
            self.warn(&mut run.summary, &format!("for a mean distance of {}", short(distance)));
        }
    }
}
