//! Warns when sand runs over bare steep ground under a scheme that cannot be trusted with it.

use sandflux_case::number::short;
use sandflux_scheme::{Point, Streams};
use sandflux_timeloop::{Next, Problem, Run, Solved, Watch};

/// Ground counts as steep from this multiple of the slope of repose, so that the flank of an
/// earlier pile does not.
const STEEP: f64 = 1.05;
/// Sand that has run this many cells over bare steep ground, on average, has made a stream. The
/// toe of a pile on rough ground gives far less.
const RUN: f64 = 0.25;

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

/// Sums τ·∫ max(Q·down, 0)/size over the bare steep cells, in [`Summary::stream_transport`].
///
/// [`Summary::stream_transport`]: sandflux_timeloop::Summary::stream_transport
pub(crate) struct StreamWatch {
    slopes: Vec<Slope>,
    declared: Streams,
}

impl StreamWatch {
    /// There is none if the scheme carries streams, or no ground is steep. Nor is there in one
    /// dimension, where a stream cannot stray.
    pub fn of(problem: &Problem) -> Option<Self> {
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
        (!slopes.is_empty()).then_some(Self { slopes, declared })
    }
}

impl Watch for StreamWatch {
    fn accepted(&mut self, step: &Solved<'_>, run: &mut Run) -> Next {
        let (mesh, solution) = (&*run.mesh, step.solution);
        // With M_ε, sand thinner than ε is a film that follows the ground.
        let epsilon = run.history.last().map_or(0.0, |record| record.epsilon);
        let transport = |&Slope { cell, down, size, film }: &Slope| {
            if solution.location.mean(mesh, &solution.thickness, cell) > film.max(epsilon) {
                return 0.0;
            }
            let flux = solution.centre_flux(mesh, cell);
            (flux[0] * down[0] + flux[1] * down[1]).max(0.0) * mesh.measure(cell) / size
        };
        let rate: f64 = self.slopes.iter().map(transport).sum();
        *run.summary.stream_transport.get_or_insert(0.0) += (step.end - step.start) * rate;
        Next::Continue
    }

    fn conclude(&mut self, run: &mut Run) {
        let summary = &mut run.summary;
        let given = summary.volume.initial + summary.volume.poured;
        let cells = summary.stream_transport.unwrap_or(0.0) / given;
        if given > 0.0 && cells > RUN {
            let verdict = match self.declared {
                Streams::NotCarried => "cannot carry such a stream",
                _ => "does not declare that it can carry such a stream",
            };
            summary.warnings.push(format!(
                "sand ran over bare ground steeper than its repose, for {} cell(s) on average, and \
                 the scheme \"{}\" {verdict}: the pile may lie in the wrong place or have the \
                 wrong size. The scheme \"march\" follows the fall line",
                short((10.0 * cells).round() / 10.0),
                summary.scheme,
            ));
        }
    }
}
