//! The three things that can be done to a pile, on a mesh or on a raster.

use sandflux_raster::Raster;
use sandflux_scheme::{Point, Setup};

use crate::area::{Area, Swept};
use crate::bulk;
use crate::divide;
use crate::envelope;
use crate::halt::Halt;
use crate::level;
use crate::pile::Pile;
use crate::point::Pourer;
use crate::portions::Sampler;
use crate::stars::{GridStars, MeshStars, Stars, Walls};
use crate::station::Spout;

/// A pile, with the storage for marching on it.
pub struct Marching<S> {
    /// The pile.
    pub pile: Pile<S>,
    /// Whether an area was poured from points, since its sweeps did not finish.
    pub has_sampled_an_area: bool,
    pourer: Pourer,
    pub(crate) sampler: Sampler,
    sweeps: u64,
}

impl Marching<MeshStars> {
    /// The initial pile of a setup.
    pub fn on_mesh(setup: &Setup) -> Self {
        let datum = setup.support[0];
        let ground = setup.support.iter().map(|height| height - datum).collect();
        let mut pile = Pile::new(MeshStars::new(setup), setup.repose, datum, ground);
        pile.thickness.clone_from(&setup.initial);
        pile.cancel = setup.cancel.clone();
        Self::new(pile)
    }
}

impl Marching<GridStars> {
    /// A bare raster.
    ///
    /// # Panics
    /// If it has over [`GridStars::MOST_CELLS`].
    pub fn on_raster(ground: &Raster, repose: f64, walls: Walls) -> Self {
        let datum = ground.values().iter().copied().find(|z| !z.is_nan()).unwrap_or(0.0);
        let (stars, heights) = GridStars::new(ground, datum, repose, walls);
        Self::new(Pile::new(stars, repose, datum, heights))
    }
}

impl<S: Stars> Marching<S> {
    fn new(pile: Pile<S>) -> Self {
        let pourer = Pourer::new(pile.thickness.len());
        Self { pile, has_sampled_an_area: false, pourer, sampler: Sampler::default(), sweeps: 0 }
    }

    /// The passes of marching and the sweeps over areas so far.
    pub fn passes(&self) -> u64 {
        self.pourer.marcher.passes + self.sweeps
    }

    /// Pours from some spouts at once, and gives the volume that spilled. A spread source has one
    /// in each cell that it meets, at the centroid of its sand there.
    pub fn pour(&mut self, spouts: &[Spout]) -> Result<f64, Halt> {
        let laid = bulk::lay(&mut self.pile, spouts)?;
        self.sweeps += laid.passes;
        if laid.share == 1.0 {
            return Ok(0.0);
        }
        let rest = |&(station, volume): &Spout| (station, volume * (1.0 - laid.share));
        let spouts = Vec::from_iter(spouts.iter().map(rest));
        let area = Area::new(&self.pile, &spouts);
        let swept = if area.is_wide() {
            area.pour_unless_flushing(&mut self.pile, |pile| !divide::holds(pile, &spouts))?
        } else if divide::holds(&self.pile, &spouts) {
            area.pour(&mut self.pile)?
        } else {
            return self.sample(&spouts);
        };
        let spilled = if swept.is_flushed { self.sample(&spread(&spouts))? } else { 0.0 };
        Ok(spilled + self.complete(&swept)?)
    }

    /// As [`pour`](Self::pour) for one spout, at a cost that does not grow with the site. It adds
    /// the vertices that it may have raised to `covered`. On a divide it pours nothing, and gives `None`.
    pub fn pour_point(
        &mut self,
        spout: Spout,
        covered: &mut Vec<u32>,
    ) -> Result<Option<f64>, Halt> {
        if divide::holds(&self.pile, &[spout]) {
            return Ok(None);
        }
        self.pourer.covered = Some(std::mem::take(covered));
        let poured = self.pourer.pour(&mut self.pile, spout.0, spout.1);
        *covered = self.pourer.covered.take().unwrap_or_default();
        Ok(Some(poured?.spilled))
    }

    /// Lets sand that is too steep slide, and gives the volume that spilled.
    pub fn collapse(&mut self) -> Result<f64, Halt> {
        let excess = envelope::trim(&mut self.pile);
        let swept = Area::new(&self.pile, &excess).collapsing().pour(&mut self.pile)?;
        self.complete(&swept)
    }

    /// Pours what some sweeps left unfinished, and gives all the volume that spilled.
    fn complete(&mut self, swept: &Swept) -> Result<f64, Halt> {
        self.sweeps += u64::from(swept.sweeps);
        self.has_sampled_an_area |= !swept.unfinished.is_empty();
        Ok(swept.spilled + self.sample(&swept.unfinished)?)
    }

    fn sample(&mut self, spouts: &[Spout]) -> Result<f64, Halt> {
        self.sampler.pour(&mut self.pile, &mut self.pourer, spouts)
    }

    /// Fills a place to an elevation, and gives the volume that this took. Sand reaches `vertices`
    /// straight from the place, and `nearest` gives its nearest point to another, from the origin.
    pub fn fill(
        &mut self,
        elevation: f64,
        vertices: &[u32],
        nearest: &dyn Fn(Point) -> Point,
    ) -> Result<f64, Halt> {
        let ceiling = elevation - self.pile.datum;
        level::fill(&mut self.pile, &mut self.pourer.marcher, ceiling, vertices, nearest)
    }
}

/// Several spouts in place of each. A pile that has stopped growing hangs from the rim of its
/// source, which the centroids of the cells fall short of.
fn spread(spouts: &[Spout]) -> Vec<Spout> {
    let mut spread = Vec::new();
    for (station, volume) in spouts {
        let share = volume / station.corners().len() as f64;
        spread.extend(station.spread().map(|part| (part, share)));
    }
    spread
}
