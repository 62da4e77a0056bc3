//! Chooses the share of the remaining sand for each sweep.

use super::region::Region;
use crate::settings::Settings;

/// All that is left is the last dose, if it raises the pile by less than this, in units of k0·h,
const LAST_RISE: f64 = 0.02;
/// or if it is less than this share of the pour.
const LAST_SHARE: f64 = 0.003;
/// Less than this share of a pour is not worth a dose.
const CRUMBS: f64 = 1e-8;

pub struct Doses {
    settings: Settings,
    total: f64,
    /// The volume that is still to be poured.
    left: f64,
    /// The volume that would raise the pile by the `rise` of the settings, at a guess.
    full: f64,
    /// The rise for each unit of volume in the last sweep, in units of k0·h.
    rise_by_volume: f64,
}

impl Doses {
    /// The first dose is judged by the thickest layer that the sand would make where it falls.
    pub fn new(settings: &Settings, region: &Region) -> Self {
        let left = region.plots.iter().map(|plot| plot.left).sum();
        let layers = region.plots.iter().map(|plot| plot.left / (plot.area * plot.fall));
        let rise_by_volume = layers.fold(0.0, f64::max) / left;
        let full = settings.rise / rise_by_volume;
        Self { settings: *settings, total: region.volume(), left, full, rise_by_volume }
    }

    /// Whether all has been poured.
    pub fn are_done(&self) -> bool {
        self.left <= CRUMBS * self.total
    }

    /// Whether they have begun to shrink. They do towards the end, so that each buries the
    /// roughness that the last one left.
    fn taper(&self) -> bool {
        self.share() >= self.settings.taper
    }

    /// The next one's share of what is left.
    pub fn share(&self) -> f64 {
        match self.left <= LAST_SHARE * self.total || self.left * self.rise_by_volume < LAST_RISE {
            true => 1.0,
            false => (self.full / self.left).min(self.settings.taper),
        }
    }

    /// Learns from the `rise` that the last one gave, and what it `left`.
    pub fn adapt(&mut self, rise: f64, left: f64) {
        let dose = self.share() * self.left;
        if dose > 0.0 {
            self.full = dose * (self.settings.rise / rise).clamp(0.5, 3.0);
            self.rise_by_volume = rise / dose;
        }
        self.left = left;
    }

    /// Whether the geometric mean of the sweeps so far and those to come is over the limit. Early
    /// guesses of those to come are far too high, since doses grow with the pile.
    pub fn are_too_many(&self, sweeps: u32) -> bool {
        let to_come = if self.taper() { 0.0 } else { self.left / self.full };
        let [sweeps, most] = [sweeps, self.settings.max_sweeps].map(f64::from);
        sweeps > 10.0 * most || sweeps * to_come > most * most
    }
}
