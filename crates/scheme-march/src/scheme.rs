//! The scheme as the registry sees it: marching on a mesh.

use std::sync::Arc;

use sandflux_mesh::plane::minus;
use sandflux_scheme::{
    Boundary, Error, Fill, Info, Location, Mesh, Point, Scheme, Setup, Solution, Step, StepReport,
    Streams,
};

use crate::halt::Halt;
use crate::marching::Marching;
use crate::portions::Sampler;
use crate::settings::Settings;
use crate::stars::{MeshStars, Stars};
use crate::station::Station;

/// The scheme `march`.
pub struct March {
    mesh: Arc<Mesh>,
    support: Vec<f64>,
    marching: Marching<MeshStars>,
    /// The length of the last step; zero before the first.
    tau: f64,
}

impl Scheme for March {
    fn info() -> Info {
        let summary = "piles by fast marching, for any ground: no nonlinear solve, and no ε";
        let mut info = Info::new("march", summary)
            .with_dimensions(&[1, 2])
            .with_boundaries(&[Boundary::Open, Boundary::Outflow, Boundary::Wall])
            .with_streams(Streams::Carried);
        (info.fills_to_level, info.pours_on_rasters, info.takes_long_steps) = (true, true, true);
        Settings::declare(info)
    }

    fn new(setup: &Setup) -> Result<Self, Error> {
        let settings: Settings = setup.parse_options()?;
        settings.check().map_err(Error::Invalid)?;
        if setup.r > 1.0 + 1e-6 {
            return Err(Error::Invalid(format!(
                "it solves the law with r = 1 only, not {}; \"rt0\" and \"p1\" take any r",
                setup.r
            )));
        }
        let mut marching = Marching::on_mesh(setup);
        marching.pile.settings = settings;
        Ok(Self { mesh: setup.mesh.clone(), support: setup.support.clone(), marching, tau: 0.0 })
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        let passes = self.marching.passes();
        let spilled = self.advance(step).map_err(|halt| match halt {
            Halt::Unsettled(words) => Error::Broken(words.into()),
            Halt::Cancelled => Error::Broken("it was cancelled".into()),
        })?;
        let mut report = StepReport::new(self.marching.passes() - passes, spilled, 0.0);
        report.slope_excess = self.marching.pile.slope_excess(0..self.support.len() as u32);
        Ok(report)
    }

    /// The flux is linear on each cell, and continuous.
    fn solution(&self) -> Solution {
        let (pile, tau) = (&self.marching.pile, if self.tau > 0.0 { self.tau } else { 1.0 });
        let at = |&v: &u32| pile.transport[v as usize].map(|x| x / (pile.stars.area(v) * tau));
        let flux = self.mesh.cells().iter().map(at).collect();
        Solution::new(Location::Vertex, self.support.clone(), pile.thickness.clone(), flux)
    }

    fn save(&self) -> Vec<f64> {
        let Marching { pile, sampler, .. } = &self.marching;
        let numbers = [self.tau, sampler.phase, sampler.thickness];
        [&numbers, &pile.thickness[..], pile.transport.as_flattened()].concat()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        let (Marching { pile, sampler, .. }, count) = (&mut self.marching, self.support.len());
        let Some((&[tau, phase, thickness], fields)) =
            state.split_first_chunk().filter(|(_, fields)| fields.len() == 3 * count)
        else {
            return Err(Error::Invalid("the saved state does not fit the mesh".into()));
        };
        (self.tau, *sampler) = (tau, Sampler { phase, thickness });
        pile.thickness.copy_from_slice(&fields[..count]);
        pile.transport.as_flattened_mut().copy_from_slice(&fields[count..]);
        Ok(())
    }
}

impl March {
    /// Takes a step, and gives the volume that spilled. An initial pile first collapses.
    fn advance(&mut self, step: &Step<'_>) -> Result<f64, Halt> {
        let Self { mesh, marching, tau, .. } = self;
        marching.pile.transport.fill([0.0; 2]);
        let is_initial = *tau == 0.0 && marching.pile.thickness.iter().any(|&depth| depth > 0.0);
        let spilled = if is_initial { marching.collapse()? } else { 0.0 };
        if let Some(fill) = step.fill {
            *tau = fill_places(marching, mesh, &fill)?;
            return Ok(spilled);
        }
        *tau = step.tau;
        let spouts = centroids(mesh, step.source).map(|(_, station, rate)| (station, *tau * rate));
        Ok(spilled + marching.pour(&Vec::from_iter(spouts))?)
    }
}

/// Each cell that a source meets, with the centroid and the sum of its moments ∫ f·λᵢ there.
fn centroids<'a>(
    mesh: &'a Mesh,
    moments: &'a [f64],
) -> impl Iterator<Item = (&'a [u32], Station, f64)> {
    let cells = mesh.cells().chunks_exact(mesh.corners()).zip(moments.chunks_exact(mesh.corners()));
    cells.filter(|(_, moments)| moments.iter().any(|&m| m > 0.0)).map(|(corners, moments)| {
        let station = Station::mean(corners.iter().copied().zip(moments.iter().copied()));
        (corners, station, moments.iter().sum())
    })
}

/// Fills each place from the cells in which it lies under the level, and gives the volume.
fn fill_places(
    marching: &mut Marching<MeshStars>,
    mesh: &Mesh,
    fill: &Fill<'_>,
) -> Result<f64, Halt> {
    let origin = marching.pile.stars.origin();
    fill.places.iter().try_fold(0.0, |volume, &(moments, nearest)| {
        let pile = &marching.pile;
        let is_under =
            |at: &Station| at.value(|vertex| pile.surface(vertex)) < fill.level - pile.datum;
        let cells = centroids(mesh, moments).filter(|(_, at, _)| is_under(at));
        let vertices: Vec<u32> = cells.flat_map(|(corners, ..)| corners).copied().collect();
        let local = |point: Point| {
            let mapped = [0, 1].map(|k| origin[k] + point[k]);
            // A point within the place is its own nearest, exactly.
            minus(point, minus(mapped, nearest(mapped)))
        };
        Ok(volume + marching.fill(fill.level, &vertices, &local)?)
    })
}
