//! A plugin for tests. Its sand stays where it lands, its extra fields echo its setup,
//! and its option `fault` makes it misbehave.

use sandflux_scheme::{Boundary, Error, Info, Location, Scheme, Setup, Solution, Step, StepReport};
use serde::Deserialize;

sandflux_scheme::export_scheme!(Probe);

#[derive(Default, Deserialize)]
#[serde(default)]
struct Options {
    fault: String,
}

/// The scheme `probe`.
pub struct Probe {
    setup: Setup,
    fault: String,
    thickness: Vec<f64>,
    stepped: bool,
}

impl Probe {
    fn panic_if(&self, fault: &str) {
        assert!(self.fault != fault, "as asked");
    }
}

impl Scheme for Probe {
    fn info() -> Info {
        Info::new("probe", "sand stays where it lands")
            .with_boundaries(&[Boundary::Open, Boundary::Wall])
            .with_solver("first")
            .with_solver("second")
            .with_option("fault", "none", "how to misbehave")
    }

    fn new(setup: &Setup) -> Result<Self, Error> {
        let Options { fault } = setup.parse_options()?;
        let thickness = vec![0.0; setup.mesh.cell_count()];
        let probe = Self { setup: setup.clone(), fault, thickness, stepped: false };
        probe.panic_if("panic in new");
        Ok(probe)
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        rayon::join(|| (), || self.panic_if("panic in step"));
        if self.fault == "stall" {
            return Err(Error::NotConverged { iterations: 7, reason: "stalled".into() });
        }
        tracing::debug!(tau = step.tau, "pouring");
        tracing::trace!("too fine to show");
        let mesh = &self.setup.mesh;
        for (cell, moments) in step.source.chunks(mesh.corners()).enumerate() {
            self.thickness[cell] += step.tau * moments.iter().sum::<f64>() / mesh.measure(cell);
        }
        self.stepped = true;
        let asked = if self.fault == "late source" { 2.0 } else { 1.0 };
        let source = step.source_at(step.time + asked * step.tau)?;
        let mut report = StepReport::new(rayon::current_num_threads() as u64, 0.0, 0.0);
        (report.residual, report.epsilon) = (step.time, self.setup.epsilon.unwrap_or(0.5));
        report.slope_excess = if self.fault == "nan in report" { f64::NAN } else { step.tau };
        report.spilled = if self.fault == "negative spill" { -0.5 } else { 0.0 };
        let poured = step.tau * source.iter().sum::<f64>();
        report.poured = Some(if self.fault == "nan poured" { f64::NAN } else { poured });
        Ok(report)
    }

    fn solution(&self) -> Solution {
        let (setup, mesh) = (&self.setup, &*self.setup.mesh);
        let support =
            (0..mesh.cell_count()).map(|c| Location::Vertex.mean(mesh, &setup.support, c));
        let flux = mesh.cells().iter().map(|&vertex| mesh.points()[vertex as usize]);
        let walls = setup.boundary.iter().map(|&kind| f64::from(kind == Boundary::Wall));
        let solver = setup.solver.as_deref().unwrap_or("default");
        let mut solution = Solution::new(
            Location::Cell,
            support.collect(),
            self.thickness.clone(),
            flux.collect(),
        )
        .with_field("walls", Location::Facet, walls.collect())
        .with_field("initial", Location::Vertex, setup.initial.clone())
        .with_field(
            solver,
            Location::Cell,
            vec![setup.repose + setup.r; mesh.cell_count()],
        );
        let midpoints = || {
            let edges = Location::midpoints(mesh);
            (0..mesh.cell_count()).flat_map(move |cell| edges.iter().map(move |&at| (cell, at)))
        };
        let heights = midpoints().map(|(cell, at)| setup.support_at(cell, at));
        let slopes = midpoints().map(|(cell, at)| setup.support_gradient(cell, at));
        solution = (solution.with_flux_midpoints(slopes.collect()))
            .with_field("heights", Location::Corner, heights.collect())
            .with_field("ones", Location::Quadratic, vec![1.0; Location::Quadratic.count(mesh)]);
        match self.fault.as_str() {
            _ if !self.stepped => {}
            "short thickness" => solution.thickness.truncate(1),
            "short flux" => solution.flux.truncate(1),
            "short midpoints" => solution.flux_midpoints.truncate(1),
            "long field" => solution.fields[0].values.push(0.0),
            "field named flux" => solution.fields[0].name = "flux".into(),
            "nan in thickness" => solution.thickness[0] = f64::NAN,
            "infinite flux" => solution.flux[0][1] = f64::INFINITY,
            _ => self.panic_if("panic in solution"),
        }
        solution
    }

    fn save(&self) -> Vec<f64> {
        self.panic_if("panic in save");
        self.thickness.clone()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        self.panic_if("panic in restore");
        if state.len() != self.thickness.len() {
            return Err(Error::Invalid("the state does not fit".into()));
        }
        self.thickness = state.to_vec();
        Ok(())
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        self.panic_if("panic in drop");
    }
}
